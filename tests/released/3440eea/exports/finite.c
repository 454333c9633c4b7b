/* Framelet bank 6e39e375f4a3: taps[i] is the coefficient of z^(start + i); the low-pass taps sum to 1. */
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

#ifndef FRAMELET_DHRS_2_19
#define FRAMELET_DHRS_2_19
static inline const struct designer_bank *framelet_dhrs_2_19(void)
{
    static const double lowpass[] = {
        0.0625, 0.25, 0.375, 0.25, 0.0625,
    };
    static const double highpass_1[] = {
        0.009481452319438892, 0.037925809277755566, -0.23703630798597228, 0.3792580927775557,
        -0.23703630798597228, 0.037925809277755566, 0.009481452319438892,
    };
    static const double highpass_2[] = {
        0.008291409493850556, 0.03316563797540222, 0.02089408551356601, -0.5147296357344929,
        0.9047570055033484, -0.5147296357344929, 0.02089408551356601, 0.03316563797540222,
        0.008291409493850556,
    };
    static const double highpass_3[] = {
        0.008963638148789466, 0.035854552595157865, 0.004293003171513784, -0.1621007502897342,
        -0.1879978226269498, 0.6019747580024458, -0.1879978226269498, -0.1621007502897342,
        0.004293003171513784, 0.035854552595157865, 0.008963638148789466,
    };
    static const double theta[] = {
        -0.02056878306878307, 0.20952380952380953, -0.9863095238095239, 2.5947089947089945,
        -0.9863095238095239, 0.20952380952380953, -0.02056878306878307,
    };
    static const struct designer_filter synthesis[] = {
        {0, 5, lowpass},
        {0, 7, highpass_1},
        {0, 9, highpass_2},
        {0, 11, highpass_3},
    };
    static const struct designer_filter analysis[] = {
        {0, 5, lowpass},
        {0, 7, highpass_1},
        {0, 9, highpass_2},
        {0, 11, highpass_3},
    };
    static const struct designer_bank bank = {
        "dhrs-2.19", 2, 4, synthesis, analysis, {-3, 7, theta},
    };
    return &bank;
}
#endif
