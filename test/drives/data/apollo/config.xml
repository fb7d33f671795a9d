<?xml version="1.0" encoding="utf-8"?>
<!-- Made up for the tests: one node with two cells. -->
<map>
  <map_config>
    <version>lossy_map</version>
    <node_size><x>256</x><y>256</y></node_size>
    <range><min_x>320000</min_x><min_y>6400000</min_y></range>
    <resolutions><resolution>0.25</resolution><resolution>0.125</resolution></resolutions>
    <compression>true</compression>
  </map_config>
</map>
