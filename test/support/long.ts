/** A test's options. Of a sweep over many cases, `npm test` runs some, and the rest come with the long tests. */
export const longIf = (isLong) => (isLong ? { tags: 'long' } : {});
