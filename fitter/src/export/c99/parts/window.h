/* ---- Windows ---- */

PROBE_CALL void probe_window_clear(probe_window *window) { window->frames = 0; }

/* Drops the oldest frame of a full window. Returns the place of the newest. */
static inline $number *probe_next_frame(probe_window *window) {
    $number *readings = window->readings;
    if (window->frames < PROBE_FRAMES) return &readings[PROBE_CHANNELS * window->frames++];
    for (int input = PROBE_CHANNELS; input < PROBE_INPUTS; input++)
        PROBE_COPY(&readings[input - PROBE_CHANNELS], &readings[input], sizeof *readings);
    return &readings[PROBE_INPUTS - PROBE_CHANNELS];
}

PROBE_CALL int probe_window_push(probe_window *window, const $number *frame,
                                 probe_estimate *estimates, probe_status *status) {
    $number *newest = probe_next_frame(window);
    for (int channel = 0; channel < PROBE_CHANNELS; channel++)
        PROBE_COPY(&newest[channel], &frame[channel], sizeof *frame);
    if (window->frames < PROBE_FRAMES) return PROBE_FILLING;
    return probe_assess(window->readings, estimates, status);
}

PROBE_CALL int probe_window_skip(probe_window *window, probe_estimate *estimates,
                                 probe_status *status) {
    $number *newest = probe_next_frame(window);
    for (int channel = 0; channel < PROBE_CHANNELS; channel++) probe_set_missing(&newest[channel]);
    if (window->frames < PROBE_FRAMES) return PROBE_FILLING;
    return probe_assess(window->readings, estimates, status);
}
