<?xml version="1.0" encoding="utf-8"?>
<feed xmlns:xsd="http://www.w3.org/2001/XMLSchema" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" id="a" p3:id="b" xmlns:p3="urn:example:dc" xmlns="urn:example:feed">
  <title>Ours</title>
  <p3:title>Theirs</p3:title>
  <local xmlns="">None</local>
  <p3:issued>2020-04-03</p3:issued>
  <p3:subject>x</p3:subject>
  <p3:subject>y</p3:subject>
  <picture p5:href="p.png" xmlns:p5="urn:example:link" xmlns="urn:example:media">
    <width>1</width>
    <credit xmlns="urn:example:feed">P</credit>
  </picture>
  <p3:logo p5:href="l.png" xmlns:p5="urn:example:link">
    <p3:width>2</p3:width>
    <credit>L</credit>
  </p3:logo>
  <tags xmlns="urn:example:media">
    <p3:tag>t</p3:tag>
  </tags>
  <sizes>
    <int xmlns="urn:example:media">3</int>
  </sizes>
</feed>