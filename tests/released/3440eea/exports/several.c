/* Framelet bank 5087d4f29f3d: taps[i][j] lies at the point start + (i, j); the low-pass taps sum to 1. */
#ifndef DESIGNER_LATTICE_TYPES_2
#define DESIGNER_LATTICE_TYPES_2
/* Only the first `dimension` entries of each axis count. The taps are flat, and their last index runs fastest. */
struct designer_lattice_filter { int start[3], shape[3]; const double *taps; };
struct designer_lattice_bank {
    const char *name;
    int dimension, dilation[3][3], channels;
    const struct designer_lattice_filter *synthesis, *analysis; /* one a channel, the low-pass filter first */
    struct designer_lattice_filter theta;
};
#endif

#ifndef FRAMELET_5087D4F29F3D
#define FRAMELET_5087D4F29F3D
static inline const struct designer_lattice_bank *framelet_5087d4f29f3d(void)
{
    static const double lowpass[] = {
        0.125, 0.125, 0.0, 0.125, 0.25, 0.125, 0.0, 0.125, 0.125,
    };
    static const double highpass_1[] = {
        0.11572751247156893, -0.3471825374147068, 0.23145502494313785,
    };
    static const double highpass_2[] = {
        0.0, 0.04724555912615341, 0.0, -0.1417366773784602, 0.33071891388307384, -0.236227795630767,
    };
    static const double highpass_3[] = {
        0.25, 0.125, 0.0, -0.125, -0.125, -0.125,
    };
    static const double highpass_4[] = {
        0.10206207261596575, 0.0, -0.408248290463863, 0.10206207261596575, 0.10206207261596575,
        0.10206207261596575,
    };
    static const double highpass_5[] = {
        0.21650635094610965, -0.07216878364870322, 0.0, 0.21650635094610965, -0.14433756729740643,
        -0.07216878364870322, 0.0, -0.07216878364870322, -0.07216878364870322,
    };
    static const double theta[] = {
        1.0,
    };
    static const struct designer_lattice_filter synthesis[] = {
        {{0, 0}, {3, 3}, lowpass},
        {{0, 0}, {3, 1}, highpass_1},
        {{0, 1}, {3, 2}, highpass_2},
        {{0, 1}, {3, 2}, highpass_3},
        {{0, 1}, {3, 2}, highpass_4},
        {{0, 0}, {3, 3}, highpass_5},
    };
    static const struct designer_lattice_filter analysis[] = {
        {{0, 0}, {3, 3}, lowpass},
        {{0, 0}, {3, 1}, highpass_1},
        {{0, 1}, {3, 2}, highpass_2},
        {{0, 1}, {3, 2}, highpass_3},
        {{0, 1}, {3, 2}, highpass_4},
        {{0, 0}, {3, 3}, highpass_5},
    };
    static const struct designer_lattice_bank bank = {
        "", 2, {{2, 0}, {0, 2}}, 6, synthesis, analysis, {{0, 0}, {1, 1}, theta},
    };
    return &bank;
}
#endif
