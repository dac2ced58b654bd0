<?xml version="1.0" encoding="utf-8"?>
<Texts xmlns:xsd="http://www.w3.org/2001/XMLSchema" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" Title=" a&#x9;b&#xD;&#xA;c &quot;&lt;&amp;&gt;' ">
  <Lines> one
	two ]]&gt; 東京 😀 </Lines>
  <Price currency="EUR">9.90</Price>
  <Note xml:lang="en">x &lt; y</Note>
  <Mixed>text<Count>2</Count></Mixed>
</Texts>