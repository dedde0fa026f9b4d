<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-nestchart-workspace">
    <comment>Nestchart workspace</comment>
    <sub-class-of type="application/json"/>
    <icon name="nestchart"/>
    <glob pattern="*.nestchart"/>
  </mime-type>
  <mime-type type="application/x-xes">
    <comment>XES event log</comment>
    <glob pattern="*.xes"/>
    <glob pattern="*.xes.gz"/>
  </mime-type>
  <mime-type type="application/x-mxml">
    <comment>MXML event log</comment>
    <glob pattern="*.mxml"/>
    <glob pattern="*.mxml.gz"/>
  </mime-type>
  <mime-type type="text/x-calls">
    <comment>Calls log</comment>
    <sub-class-of type="text/plain"/>
    <glob pattern="*.calls"/>
  </mime-type>
</mime-info>
