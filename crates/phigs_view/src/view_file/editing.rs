//! Changing the values in a view file's text, and nothing else. The `ron` crate drops comments, and does not say
//! where a value is.

use std::ops::Range;

/// A comment, a word, a number or one mark of punctuation.
struct Token<'a> {
    text: &'a [u8],
    start: usize,
}

impl Token<'_> {
    fn end(&self) -> usize {
        self.start + self.text.len()
    }

    fn is_comment(&self) -> bool {
        self.text.starts_with(b"//") || self.text.starts_with(b"/*")
    }

    fn number(&self) -> Option<f32> {
        str::from_utf8(self.text).ok()?.parse().ok()
    }
}

fn is_in_word(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || b"_.+-".contains(byte)
}

fn tokens(text: &[u8]) -> impl Iterator<Item = Token<'_>> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let start = end + text[end..].iter().position(u8::is_ascii_graphic)?;
        let rest = &text[start..];
        let length = match rest {
            [b'/', b'/', ..] => rest.iter().take_while(|byte| !b"\r\n".contains(byte)).count(),
            [b'/', b'*', ..] => block_comment_length(rest),
            _ => rest.iter().take_while(|byte| is_in_word(byte)).count().max(1),
        };
        end = start + length;
        Some(Token { text: &rest[..length], start })
    })
}

/// Block comments nest in RON.
fn block_comment_length(text: &[u8]) -> usize {
    let (mut depth, mut length) = (1, 2);
    while depth > 0 && length < text.len() {
        match text[length..] {
            [b'/', b'*', ..] => (depth, length) = (depth + 1, length + 2),
            [b'*', b'/', ..] => (depth, length) = (depth - 1, length + 2),
            _ => length += 1,
        }
    }
    length
}

/// Every complete comment of a text, each on a line of its own.
pub(super) fn comments(text: &[u8]) -> Vec<u8> {
    let count = |token: &Token, mark: &[u8]| token.text.windows(2).filter(|it| *it == mark).count();
    let is_closed = |it: &Token| it.text.starts_with(b"//") || count(it, b"/*") == count(it, b"*/");
    let comments = tokens(text).filter(Token::is_comment).filter(is_closed);
    comments.flat_map(|comment| [comment.text, b"\n"].concat()).collect()
}

/// A number or a word that is a value, such as `2.5` or `Parallel`.
struct Value<'a> {
    /// The name of the innermost field that it is in, and its place among that field's values.
    key: (&'a [u8], usize),
    token: Token<'a>,
}

fn values(text: &[u8]) -> Vec<Value<'_>> {
    let (mut found, mut key) = (Vec::new(), (&b""[..], 0));
    let mut tokens = tokens(text).filter(|token| !token.is_comment()).peekable();
    while let Some(token) = tokens.next() {
        match tokens.peek().map(|next| next.text) {
            Some(b":") => key = (token.text, 0),
            // A word before a bracket is the name of a type, such as `Some`.
            Some(b"(") => {}
            _ if is_in_word(&token.text[0]) && !key.0.is_empty() => {
                found.push(Value { key, token });
                key.1 += 1;
            }
            _ => {}
        }
    }
    found
}

/// `old` with the values of `new`. The caller must check the result, which is wrong if `old` is no view file.
pub(super) fn with_values(old: &[u8], new: &[u8]) -> Option<Vec<u8>> {
    let (old_values, new_values) = (values(old), values(new));
    let code: Vec<_> = tokens(old).filter(|token| !token.is_comment()).collect();
    let mut edits: Vec<(Range<usize>, Vec<u8>)> = Vec::new();
    for Value { key, token } in &old_values {
        let place = token.start..token.end();
        match new_values.iter().find(|new| new.key == *key).map(|new| &new.token) {
            Some(new) if new.number().is_some() && new.number() == token.number() => {}
            Some(new) if new.text.eq_ignore_ascii_case(token.text) => {}
            Some(new) => edits.push((place, new.text.into())),
            None if key.0 == b"view_plane" && token.number() == Some(0.0) => {}
            None => {
                let at = code.partition_point(|other| other.start < token.start);
                if let [some, open, _, close, ..] = &code[at.checked_sub(2)?..]
                    && some.text == b"Some"
                {
                    edits.extend([some, open, close].map(|it| (it.start..it.end(), Vec::new())));
                }
                edits.push((place, b"None".into()));
            }
        }
    }

    let [.., last, close] = &code[..] else { return None };
    let line_end: &[u8] = if old.contains(&b'\r') { b"\r\n" } else { b"\n" };
    let mut added = Vec::new();
    for new in new_values.iter().filter(|new| old_values.iter().all(|old| old.key != new.key)) {
        added.extend([b"    ", new.key.0, b": ", new.token.text, b",", line_end].concat());
    }
    if !added.is_empty() {
        edits.extend((last.text != b",").then(|| (last.end()..last.end(), b",".into())));
        edits.push((close.start..close.start, added));
    }

    edits.sort_by_key(|(place, _)| place.start);
    let (mut text, mut copied) = (Vec::new(), 0);
    for (place, new) in edits {
        text.extend([old.get(copied..place.start)?, &new].concat());
        copied = place.end;
    }
    text.extend(&old[copied..]);
    Some(text)
}
