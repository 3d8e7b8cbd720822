// Mail comes from templates, whose layout is the same again and again. A piece of it is remembered by its whole
// source, so no mail can read differently for another's having been here, and what has a link or an image never is.

/** Of each function. When either of the first two is reached, it forgets all. */
const MOST = { sources: 2000, characters: 500_000, length: 20_000 };
const HAS_URL = /href|src|\/\//i;

/** `read`, which must depend on nothing but its argument, and whose results nobody may change. */
export function remembering<Result extends {}>(read: (source: string) => Result): (source: string) => Result {
  const known = new Map<string, Result>();
  let characters = 0;
  return (source) => {
    if (source.length > MOST.length) return read(source);
    let result = known.get(source);
    if (result !== undefined) return result;
    if (HAS_URL.test(source)) return read(source);
    // A slice would keep its whole mail in memory. Joining makes a copy.
    const copy = [source.slice(0, 1), source.slice(1)].join('');
    result = read(copy);
    if (known.size === MOST.sources || characters > MOST.characters) {
      known.clear();
      characters = 0;
    }
    characters += copy.length;
    known.set(copy, result);
    return result;
  };
}
