/* Prints how many steps of z <- z² + c one core can do in a second when it does nothing else:
 * independent chains in registers, and no escape test. Built for this very processor, unlike the addon. */
#include "../src/native/vector.h"
#include <stdio.h>
#include <time.h>

enum { FULL_CHAINS = 6, STEPS = 40000000 };

int main(void) {
  volatile double seed = 0.001, result = 0;
  Vector x[FULL_CHAINS], y[FULL_CHAINS];
  const Vector cx = all(-100 * seed), cy = all(200 * seed);
  EACH_CHAIN(k, FULL_CHAINS) x[k] = y[k] = all(seed * k);
  clock_t started = clock();
  for (int n = 0; n < STEPS; n++)
    EACH_CHAIN(k, FULL_CHAINS) {
      Vector twoX = x[k] + x[k];
      x[k] = mulAdd(x[k], x[k], mulSub(y[k], y[k], cx));
      y[k] = mulAdd(twoX, y[k], cy);
    }
  EACH_CHAIN(k, FULL_CHAINS) result += x[k][0] + y[k][0];
  printf("%f\n", (double)STEPS * FULL_CHAINS * LANES * CLOCKS_PER_SEC / (double)(clock() - started));
  return 0;
}
