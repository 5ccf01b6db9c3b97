export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

type Medians<Samples> = Samples extends number[] ? number : { [Key in keyof Samples]: Medians<Samples[Key]> };

/** Replaces each list of samples, at any depth, with its median. */
export function medians<Samples extends object>(samples: Samples): Medians<Samples> {
  const reduced = Array.isArray(samples)
    ? median(samples as number[])
    : Object.fromEntries(Object.entries(samples).map(([key, value]) => [key, medians(value as object)]));
  return reduced as Medians<Samples>;
}
