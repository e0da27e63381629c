// `require`, because decoding is synchronous and most commits never need these. The build keeps them in a file apart.

export function chardet(): typeof import('chardet') {
  return require('chardet');
}

export function iconv(): typeof import('iconv-lite') {
  return require('iconv-lite');
}
