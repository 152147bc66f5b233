// Carbon monoxide from two cross-sensitive cells, on an Arduino Uno. Write gas.h first, here:
//
//   mixbound init datasheet -o gas.toml
//   mixbound fit gas.toml -o gas.mxb
//   mixbound export gas.mxb --to c99 --name gas -o gas.h

#include <avr/sleep.h>

#include "gas.h"

// These stand in for your sensors. gas.h opens with the inputs' order and ranges.
const float samples[][GAS_INPUTS] = {
    {0, 0},         // Clean air.
    {3300, 100},    // Carbon monoxide.
    {2600, 1850},   // Hydrogen, to which both cells respond.
    {100, 15000},   // No mixture gives these.
    {-5000, 0},     // A broken wire.
};

void report(const float *readings) {
  gas_estimate estimates[GAS_OUTPUTS];
  gas_status status;
  if (gas_assess(readings, estimates, &status) != GAS_OK) {
    Serial.println(F("CO unknown: a reading is missing or out of range"));
  } else if (status.alarm) {
    Serial.println(F("CO unknown: the readings contradict each other"));
  } else {
    const gas_estimate &co = estimates[GAS_OUTPUT_NOW_CO];
    Serial.print(F("CO "));
    Serial.print(co.value, 1);
    Serial.print(F(" ppm, from "));
    Serial.print(co.low, 1);
    Serial.print(F(" to "));
    Serial.println(co.high, 1);
  }
}

void setup() {
  Serial.begin(115200);
  if (gas_self_test() == 0) {
    Serial.println(F("self-test passed"));
    for (const float *readings : samples) report(readings);
  } else {
    Serial.println(F("self-test failed: the bounds do not hold for this build"));
  }
  Serial.flush();
}

// Sleeps until a reset.
void loop() {
  noInterrupts();
  sleep_mode();
}
