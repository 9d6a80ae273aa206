const SECTION = /^(?=\/\/ \S+\.ts$)/m;
const FOR_BROWSERS = /^\/\/ packages\/(reactive|router)\//;

/**
 * A user's bundler keeps every top-level call, and all that it mentions: one frozen object of functions would bring a
 * whole feature into every page. In the packages that browsers load, a constant is made only for its value.
 */
export function markPure(chunk: string): string {
  const mark = (section: string): string => section.replace(/^const \w+ = (?=[\w.]+\()/gm, '$&/* @__PURE__ */ ');
  return chunk
    .split(SECTION)
    .map((section) => (FOR_BROWSERS.test(section) ? mark(section) : section))
    .join('');
}
