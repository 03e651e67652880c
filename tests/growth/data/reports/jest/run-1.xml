<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="jest tests" tests="4" failures="1" errors="0" time="0.443">
  <testsuite name="undefined" errors="0" failures="1" skipped="1" timestamp="2026-12-24T14:16:26" time="0.317" tests="4">
    <testcase classname=" adds" name=" adds" time="0.002">
    </testcase>
    <testcase classname=" total" name=" total" time="0.004">
      <failure>Error: expect(received).toBe(expected) // Object.is equality

Expected: 100
Received: 4
    at Object.toBe (cart.test.js:3:56)
    at Promise.finally.completed (node_modules/jest-circus/build/jestAdapterInit.js:1834:28)
    at new Promise (&lt;anonymous&gt;)
    at callAsyncCircusFn (node_modules/jest-circus/build/jestAdapterInit.js:1774:10)
    at _callCircusTest (node_modules/jest-circus/build/jestAdapterInit.js:1167:40)
    at _runTestInContext (node_modules/jest-circus/build/jestAdapterInit.js:1103:3)
    at runTestWithContext (node_modules/jest-circus/build/jestAdapterInit.js:996:5)
    at _runTestsForDescribeBlockOnce (node_modules/jest-circus/build/jestAdapterInit.js:1008:11)
    at _runTestsForDescribeBlock (node_modules/jest-circus/build/jestAdapterInit.js:824:5)
    at run (node_modules/jest-circus/build/jestAdapterInit.js:789:3)
    at runAndTransformResultsToJestFormat (node_modules/jest-circus/build/jestAdapterInit.js:2300:21)
    at jestAdapter (node_modules/jest-circus/build/runner.js:111:19)
    at runTestInternal (node_modules/jest-runner/build/index.js:247:16)
    at runTest (node_modules/jest-runner/build/index.js:315:7)</failure>
    </testcase>
    <testcase classname=" pays" name=" pays" time="0">
    </testcase>
    <testcase classname=" old" name=" old" time="0">
      <skipped/>
    </testcase>
  </testsuite>
</testsuites>