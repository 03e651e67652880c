<?xml version="1.0" encoding="UTF-8"?>
<testsuites tests="5" failures="2" disabled="1" errors="0" time="0." timestamp="2026-12-24T14:14:11.765" name="AllTests">
  <testsuite name="Cart" tests="5" failures="2" disabled="1" skipped="1" errors="0" time="0." timestamp="2026-12-24T14:14:11.765">
    <testcase name="Adds" file="cart_test.cc" line="5" status="run" result="completed" time="0." timestamp="2026-12-24T14:14:11.765" classname="Cart" />
    <testcase name="Total" file="cart_test.cc" line="6" status="run" result="completed" time="0." timestamp="2026-12-24T14:14:11.765" classname="Cart">
      <failure message="cart_test.cc:9&#x0A;Value of: items &gt; 0&#x0A;  Actual: false&#x0A;Expected: true&#x0A;" type=""><![CDATA[cart_test.cc:9
Value of: items > 0
  Actual: false
Expected: true
]]></failure>
    </testcase>
    <testcase name="Pays" file="cart_test.cc" line="11" status="run" result="completed" time="0." timestamp="2026-12-24T14:14:11.765" classname="Cart">
      <failure message="unknown file&#x0A;C++ exception with description &quot;no connection&quot; thrown in the test body.&#x0A;" type=""><![CDATA[unknown file
C++ exception with description "no connection" thrown in the test body.
]]></failure>
    </testcase>
    <testcase name="Skips" file="cart_test.cc" line="12" status="run" result="skipped" time="0." timestamp="2026-12-24T14:14:11.765" classname="Cart">
      <skipped message="cart_test.cc:12&#x0A;&#x0A;"><![CDATA[cart_test.cc:12

]]></skipped>
    </testcase>
    <testcase name="DISABLED_Old" file="cart_test.cc" line="13" status="notrun" result="suppressed" time="0." timestamp="1970-01-01T00:00:00.000" classname="Cart" />
  </testsuite>
</testsuites>
