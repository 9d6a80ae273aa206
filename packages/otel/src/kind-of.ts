/** An isolate's name without its number, its place in a pool or its family's key, of which there can be millions. */
export function kindOf(name: string): string {
  const end = name.search(/[#(]|\/\d+$/);
  return (end > 0 ? name.slice(0, end) : name).replace(/^a pool of /, '');
}
