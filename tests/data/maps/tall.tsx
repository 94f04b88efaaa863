<?xml version="1.0" encoding="UTF-8"?>
<tileset name="tall" tilewidth="10" tileheight="22" tilecount="4" columns="2">
 <tileoffset x="-3" y="5"/>
 <image source="tall.png" width="20" height="44"/>
</tileset>
