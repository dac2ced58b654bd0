<?xml version="1.0" encoding="utf-8"?>
<feed xmlns:xsd="http://www.w3.org/2001/XMLSchema" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns:dc="urn:example:dc" xmlns:p1="urn:example:link" xmlns="urn:example:feed" id="a" dc:id="b">
  <title>Ours</title>
  <dc:title>Theirs</dc:title>
  <local xmlns="">None</local>
  <dc:issued>2020-04-03</dc:issued>
  <dc:subject>x</dc:subject>
  <dc:subject>y</dc:subject>
  <picture xmlns="urn:example:media" p1:href="p.png">
    <width>1</width>
    <credit xmlns="urn:example:feed">P</credit>
  </picture>
  <dc:logo p1:href="l.png">
    <dc:width>2</dc:width>
    <credit>L</credit>
  </dc:logo>
  <tags xmlns="urn:example:media">
    <dc:tag>t</dc:tag>
  </tags>
  <sizes>
    <int xmlns="urn:example:media">3</int>
  </sizes>
</feed>