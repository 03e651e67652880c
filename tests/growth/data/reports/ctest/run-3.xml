<?xml version="1.0" encoding="UTF-8"?>
<testsuite name="(empty)"
	tests="4"
	failures="2"
	disabled="1"
	skipped="0"
	hostname=""
	time="0"
	timestamp="2026-12-24T14:14:11"
	>
	<testcase name="adds" classname="adds" time="0.0080084" status="run">
		<system-out></system-out>
	</testcase>
	<testcase name="total" classname="total" time="0.00656786" status="fail">
		<failure message=""/>
		<system-out>Running main() from gtest_main.cc
Note: Google Test filter = Cart.Total
[==========] Running 1 test from 1 test suite.
[----------] Global test environment set-up.
[----------] 1 test from Cart
[ RUN      ] Cart.Total
cart_test.cc:9: Failure
Value of: items &gt; 0
  Actual: false
Expected: true

[  FAILED  ] Cart.Total (0 ms)
[----------] 1 test from Cart (0 ms total)

[----------] Global test environment tear-down
[==========] 1 test from 1 test suite ran. (0 ms total)
[  PASSED  ] 0 tests.
[  FAILED  ] 1 test, listed below:
[  FAILED  ] Cart.Total

 1 FAILED TEST
</system-out>
	</testcase>
	<testcase name="pays" classname="pays" time="0.00898373" status="fail">
		<failure message=""/>
		<system-out>starting
no connection
</system-out>
	</testcase>
	<testcase name="old" classname="old" time="0" status="disabled">
		<system-out>Disabled</system-out>
	</testcase>
</testsuite>
