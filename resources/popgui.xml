<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-popgui">
    <comment>PopGUI project</comment>
    <glob pattern="*.popgui"/>
  </mime-type>
</mime-info>
