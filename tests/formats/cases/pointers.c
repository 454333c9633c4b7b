/* Two banks, and a function that hands them out. */
#include <math.h>
#define QUARTER (1.0 / 4)
typedef struct { const char *name; int (*init)(void); } family;
static const double h_2[2] = {M_SQRT1_2, M_SQRT1_2}, g_2[2] = {M_SQRT1_2, -(M_SQRT1_2)};
static double h_3[] = {QUARTER, 2 * QUARTER, QUARTER};
static const double g_3[2][3] = {{-.25f, (double) 1 / 2, -2.5e-1}, {sqrt(2) * QUARTER, 0, -sqrt(2) / 4}};

static double smoothed(const double *x, const double **h, size_t n)
{
    double sum = 0;
    for (size_t k = 0; k < 3; k++) { sum += h_3[k] * x[n >> 1]; }
    switch (n) { case 2: *h = h_2; break; default: return -1; }
    return sum;
}
