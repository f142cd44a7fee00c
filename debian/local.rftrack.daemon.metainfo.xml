<?xml version="1.0" encoding="UTF-8"?>
<!-- Lets package tools find rftrack from a dongle that is plugged in. -->
<component>
  <id>local.rftrack.daemon</id>
  <metadata_license>MIT</metadata_license>
  <project_license>MIT</project_license>
  <name>rftrack</name>
  <summary>Find people in a home from how they disturb radio links</summary>
  <description>
    <p>rftrack reads signal strengths from a network of CC2531 USB radios and works out who is where, with no camera and nothing to wear.</p>
  </description>
  <provides>
    <binary>rftrack</binary>
    <modalias>usb:v0451p16A8d*</modalias>
  </provides>
</component>
