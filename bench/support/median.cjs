function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Replaces each list of samples, at any depth, with its median. */
function medians(samples) {
  if (Array.isArray(samples)) return median(samples);
  return Object.fromEntries(Object.entries(samples).map(([key, value]) => [key, medians(value)]));
}

module.exports = { medians };
