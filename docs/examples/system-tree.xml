<?xml version="1.0"?>
<opsa-mef>
  <define-fault-tree name="cooling">
    <define-gate name="no_cooling">
      <or>
        <basic-event name="tank_empty"/>
        <and><basic-event name="pump_a"/><basic-event name="pump_b"/></and>
      </or>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="tank_empty"><float value="1e-4"/></define-basic-event>
    <define-basic-event name="pump_a"><float value="0.02"/></define-basic-event>
    <define-basic-event name="pump_b">
      <exponential><float value="5e-6"/><system-mission-time/></exponential>
    </define-basic-event>
  </model-data>
</opsa-mef>
