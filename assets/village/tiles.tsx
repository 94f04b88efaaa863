<?xml version="1.0" encoding="UTF-8"?>
<tileset version="1.8" name="tiles" tilewidth="32" tileheight="56" tilecount="32" columns="8">
 <grid orientation="isometric" width="32" height="16"/>
 <image source="tiles.png" width="256" height="224"/>
 <tile id="6">
  <properties>
   <property name="shape" value="wall_x"/>
   <property name="solid" type="bool" value="true"/>
  </properties>
 </tile>
 <tile id="7">
  <properties>
   <property name="shape" value="wall_z"/>
   <property name="solid" type="bool" value="true"/>
  </properties>
 </tile>
 <tile id="8">
  <properties>
   <property name="solid" type="bool" value="true"/>
  </properties>
  <animation>
   <frame tileid="8" duration="300"/>
   <frame tileid="9" duration="300"/>
   <frame tileid="10" duration="300"/>
   <frame tileid="11" duration="300"/>
  </animation>
 </tile>
 <tile id="12" type="torch">
  <animation>
   <frame tileid="12" duration="120"/>
   <frame tileid="13" duration="120"/>
   <frame tileid="14" duration="120"/>
   <frame tileid="15" duration="120"/>
  </animation>
 </tile>
 <tile id="16">
  <properties>
   <property name="height" type="int" value="9"/>
  </properties>
 </tile>
 <tile id="17">
  <properties>
   <property name="height" type="int" value="18"/>
  </properties>
 </tile>
 <tile id="18">
  <properties>
   <property name="height" type="int" value="27"/>
  </properties>
 </tile>
 <tile id="19">
  <properties>
   <property name="height" type="int" value="36"/>
  </properties>
 </tile>
 <tile id="20">
  <properties>
   <property name="height" type="int" value="4"/>
  </properties>
 </tile>
 <tile id="21">
  <properties>
   <property name="shape" value="box"/>
   <property name="solid" type="bool" value="true"/>
  </properties>
 </tile>
 <tile id="22">
  <properties>
   <property name="height" type="int" value="33"/>
  </properties>
 </tile>
 <tile id="23">
  <properties>
   <property name="height" type="int" value="33"/>
  </properties>
 </tile>
 <tile id="24">
  <properties>
   <property name="height" type="int" value="12"/>
  </properties>
 </tile>
</tileset>
