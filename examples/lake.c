/* The shallow lake problem, as a program for Borg, the MOEA Framework or epstune.

   A town chooses each year's release of phosphorus a from the lake's level X, which follows

       X' = X + a + Y + X^q / (1 + X^q) - b X,        Y lognormal,

   and tips for good past a critical level. The policy is two cubic radial basis functions, as in
   Quinn, Reed and Keller (2017), Environmental Modelling & Software 92, 125-141.

   In:   six numbers from 0 to 1: the centre, radius and weight of each function.
   Out:  the highest mean level (less is better); the discounted benefit, the share of years with
         no sharp cut in the release, and the share of years below the critical level (more is
         better); then by how much that last share falls short of 85%, which is 0 if it does not.

   Build with `cc -O2 -o lake lake.c -lm`. Usage: lake [samples [deviation of Y]] */

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { YEARS = 100, VARIABLES = 6 };
static const double B = 0.42, Q = 2, MEAN_INFLOW = 0.03, BENEFIT = 0.4, DISCOUNT = 0.98;
static const double LEAST = 0.01, MOST = 0.1, SHARP_CUT = 0.01, RELIABLE = 0.85;

static double recycled(double level) { return pow(level, Q) / (1 + pow(level, Q)); }

/* Where recycling first outweighs the loss, by bisection. */
static double critical_level(void) {
    double low = 0.01, high = 1.5;
    for (int step = 0; step < 60; step++) {
        double middle = (low + high) / 2;
        if (recycled(middle) < B * middle) low = middle; else high = middle;
    }
    return low;
}

static double uniform(uint64_t *state) {
    *state = *state * 6364136223846793005u + 1442695040888963407u;
    return ((*state >> 11) + 0.5) / 9007199254740992.0;
}

static double normal(uint64_t *state) {
    double radius = sqrt(-2 * log(uniform(state)));
    return radius * cos(2 * acos(-1) * uniform(state));
}

static double release(const double *x, double level) {
    double sum = 0, weights = x[2] + x[5];
    for (const double *f = x; f < x + VARIABLES; f += 3) {
        double centre = 4 * f[0] - 2, radius = fmax(2 * f[1], 1e-9);
        sum += (weights > 0 ? f[2] / weights : 0.5) * pow(fabs(level - centre) / radius, 3);
    }
    return fmin(fmax(sum, LEAST), MOST);
}

static void evaluate(const double *x, int samples, double deviation) {
    double spread = sqrt(log1p(pow(deviation / MEAN_INFLOW, 2))), critical = critical_level();
    double levels[YEARS] = {0}, highest = 0, benefit = 0, steady = 0, safe = 0;
    uint64_t state = 1; /* every policy meets the same inflows */
    for (int sample = 0; sample < samples; sample++) {
        double level = 0, before = 0;
        for (int year = 0; year < YEARS; year++) {
            double a = release(x, level);
            double inflow = MEAN_INFLOW * exp(spread * (normal(&state) - spread / 2));
            level += a + inflow + recycled(level) - B * level;
            levels[year] += level / samples;
            benefit += BENEFIT * a * pow(DISCOUNT, year);
            steady += year > 0 && before - a < SHARP_CUT;
            safe += level < critical;
            before = a;
        }
    }
    for (int year = 0; year < YEARS; year++) highest = fmax(highest, levels[year]);
    safe /= (double)samples * YEARS;
    printf("%.17g %.17g %.17g %.17g %.17g\n", highest, benefit / samples,
           steady / samples / (YEARS - 1), safe, fmax(RELIABLE - safe, 0));
    fflush(stdout); /* or the optimiser would wait for ever */
}

int main(int argc, char **argv) {
    int samples = argc > 1 ? atoi(argv[1]) : 100;
    double deviation = argc > 2 ? atof(argv[2]) : sqrt(1e-5), x[VARIABLES];
    for (char line[4096], rest; fgets(line, sizeof line, stdin);) {
        const char *form = "%lf %lf %lf %lf %lf %lf %c";
        if (sscanf(line, form, x, x + 1, x + 2, x + 3, x + 4, x + 5, &rest) != VARIABLES) {
            fprintf(stderr, "lake needs a line of %d numbers, got: %s", VARIABLES, line);
            return 1;
        }
        evaluate(x, samples, deviation);
    }
    return 0;
}
