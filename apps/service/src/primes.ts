/** Nothing can interrupt a running job, so its input bounds its time. */
export const MAX_BELOW = 2_000_000;

/** Trial division, which stands for any work that keeps a core busy. */
export function countPrimes(below: number): number {
  let count = below > 2 ? 1 : 0;
  for (let n = 3; n < below; n += 2) {
    let divisor = 3;
    while (divisor * divisor <= n && n % divisor !== 0) divisor += 2;
    if (divisor * divisor > n) count++;
  }
  return count;
}
