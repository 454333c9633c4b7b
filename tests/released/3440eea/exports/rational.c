/* Framelet bank 36a9681c3956: taps[i] is the coefficient of z^(start + i); a filter is its taps over its denominator's; the low-pass taps sum to 1. */
#ifndef DESIGNER_TYPES_1
#define DESIGNER_TYPES_1
struct designer_filter { int start, length; const double *taps; };
struct designer_bank {
    const char *name;
    int dilation, channels;
    const struct designer_filter *synthesis, *analysis; /* one a channel, the low-pass filter first */
    struct designer_filter theta;
};
#endif
#ifndef DESIGNER_RATIONAL_TYPES_2
#define DESIGNER_RATIONAL_TYPES_2
struct designer_rational_filter { int start, length; const double *taps; struct designer_filter denominator; };
struct designer_rational_bank {
    const char *name;
    int dilation, channels;
    const struct designer_rational_filter *synthesis, *analysis; /* one a channel, the low-pass filter first */
    struct designer_rational_filter theta;
};
#endif

#ifndef FRAMELET_TIGHT_LOWPASS_BUTTERWORTH_2
#define FRAMELET_TIGHT_LOWPASS_BUTTERWORTH_2
static inline const struct designer_rational_bank *framelet_tight_lowpass_butterworth_2(void)
{
    static const double lowpass[] = {
        0.0625, 0.25, 0.375, 0.25, 0.0625,
    };
    static const double lowpass_denominator[] = {
        0.125, 0.0, 0.75, 0.0, 0.125,
    };
    static const double highpass_1[] = {
        0.0625, -0.25, 0.375, -0.25, 0.0625,
    };
    static const double highpass_2[] = {
        0.08838834764831845, 0.0, -0.1767766952966369, 0.0, 0.08838834764831845,
    };
    static const double one[] = {
        1.0,
    };
    static const struct designer_rational_filter synthesis[] = {
        {-2, 5, lowpass, {-2, 5, lowpass_denominator}},
        {-2, 5, highpass_1, {-2, 5, lowpass_denominator}},
        {-3, 5, highpass_2, {-2, 5, lowpass_denominator}},
    };
    static const struct designer_rational_filter analysis[] = {
        {-2, 5, lowpass, {-2, 5, lowpass_denominator}},
        {-2, 5, highpass_1, {-2, 5, lowpass_denominator}},
        {-3, 5, highpass_2, {-2, 5, lowpass_denominator}},
    };
    static const struct designer_rational_bank bank = {
        "tight lowpass=butterworth:2", 2, 3, synthesis, analysis, {0, 1, one, {0, 1, one}},
    };
    return &bank;
}
#endif
