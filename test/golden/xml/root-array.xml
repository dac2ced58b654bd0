<?xml version="1.0" encoding="utf-8"?>
<ArrayOfPoint xmlns:xsd="http://www.w3.org/2001/XMLSchema" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <Point X="1" Y="-1" />
</ArrayOfPoint>