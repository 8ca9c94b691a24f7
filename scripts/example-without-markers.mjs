/** The example's one marked file, as it would be written with no thought of tests. */
export const withoutMarkers = (checkout) =>
  checkout
    .replace(/^import .*'(ts-mockable|\.\.\/test\/.*)'\n/gm, '')
    .replace('const gateway = defmock(Gateway)\n', '')
    .replaceAll('gateway()', 'Gateway')
    .replace('(mockable(Date))', 'Date')
    .replace(/mockable\((\w+)[^)]*\)/g, '$1')
