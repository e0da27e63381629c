import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { decodeText, decodeVersions, encodeLike, restoreEncoding } from '../../src/core/encoding.js';

const TEXT = 'const café = 1;\n';
const CODE = 'function total(items) {\n  return items.reduce((sum, item) => sum + item.price, 0);\n}\n'.repeat(20);
const source = (...comments) => comments.map((comment) => `// ${comment}\n${CODE}`).join('');
const raw = (bytes) => Buffer.from(bytes, 'latin1');
const gbk = (text) => iconv.encode(text, 'gbk');
const sjis = (text) => iconv.encode(text, 'shiftjis');
const textsOf = (...versions) => decodeVersions(versions).map((read) => read.text);

const SAMPLES = [
  ['GBK', '计算订单总价', '不能为空'],
  ['Shift-JIS', '合計金額を表示する', 'ソート機能'],
  ['EUC-KR', '합계를 계산한다', '빈 목록'],
  ['EUC-JP', '合計金額を計算する', '空のリスト'],
  ['Big5', '計算訂單總價', '成功時回傳'],
  ['Windows-1252', 'Größe prüfen – für später', '“naïve” costs 5 €'],
  ['Windows-1250', 'Oblicz łączną wartość', 'błąd połączenia'],
  ['Windows-1251', 'Считаем сумму заказа', 'пустой список'],
  ['Windows-1253', 'Υπολογισμός του συνόλου', 'κενή λίστα'],
  ['Windows-1254', 'Toplam tutarı hesaplıyoruz', 'boş değer için çalışır'],
  ['Windows-1255', 'חישוב הסכום הכולל של ההזמנה', 'הרשימה ריקה'],
  ['Windows-1256', 'حساب المجموع الكلي', 'القائمة فارغة'],
];

// Every byte that is special somewhere: lead bytes, trail bytes that are code, stray bytes and line endings.
const PARTS = [
  ...[...'\x81\x83\x95\xa0\xc3\xa9\xe9\xff\\`"\'{|a1 \n\r'],
  gbk('计算总价').toString('latin1'),
  sjis('合計を表示').toString('latin1'),
  Buffer.from('é中').toString('latin1'),
];
const anyBytes = fc.array(fc.constantFrom(...PARTS), { maxLength: 30 }).map((parts) => parts.join(''));

describe('decoding', () => {
  test.each([
    ['UTF-8', Buffer.from(TEXT)],
    ['UTF-8 with a mark', Buffer.from(`\ufeff${TEXT}`)],
    ['UTF-16LE', Buffer.from(TEXT, 'utf16le')],
    ['UTF-16LE with a mark', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
    ['UTF-16BE with a mark', Buffer.from(`\ufeff${TEXT}`, 'utf16le').swap16()],
    ['Latin-1', raw(TEXT)],
  ])('%s is read, and written back byte for byte', (_name, bytes) => {
    expect(decodeText(bytes)).toBe(TEXT);
    expect(encodeLike(bytes, TEXT)).toEqual(bytes);
  });

  test('binary is not text, but a stray NUL does not hide source', () => {
    expect(decodeText(Buffer.from([0x89, 0x50, 0, 0, 1, 2, 0xff]))).toBeNull();
    expect(decodeText(Buffer.from(`${TEXT}\0`))).toBe(`${TEXT}\0`);
  });

  test.each(SAMPLES)('%s is known from two short comments', (encoding, ...comments) => {
    const text = source(...comments);
    expect(decodeVersions([iconv.encode(text, encoding)])).toEqual([{ text, encoding, isUnsure: false }]);
  });

  test('too little to go by is a guess, and a declaration settles it', () => {
    expect(decodeVersions([raw('caf\xe9')])).toEqual([{ text: 'café', encoding: 'Windows-1252', isUnsure: true }]);
    for (const [text, encoding] of [
      ['# -*- coding: cp1250 -*-\nname = "značek"', 'Windows-1250'],
      ['<?xml version="1.0" encoding="EUC-KR"?>\n<a>채움</a>', 'EUC-KR'],
      ['<meta charset=iso-8859-15>5 €', 'ISO-8859-15'],
      ['@charset "Shift_JIS";\n/* 定義 */', 'Shift-JIS'],
    ])
      expect(decodeVersions([iconv.encode(text, encoding)])).toEqual([{ text, encoding, isUnsure: false }]);
  });

  test('a declaration that the bytes belie is overruled', () => {
    for (const label of ['iso-8859-1', 'utf-8', 'utf-7']) {
      const text = `# coding: ${label}\n${source('计算订单总价', '不能为空')}`;
      expect(decodeText(gbk(text))).toBe(text);
    }
  });

  test('UTF-8 with a stray byte stays UTF-8, and a line of UTF-8 in a legacy file is read too', () => {
    const stray = Buffer.concat([Buffer.from(TEXT), raw('// it\x92s\n')]);
    expect(decodeVersions([stray])).toEqual([{ text: `${TEXT}// it’s\n`, encoding: 'UTF-8', isUnsure: true }]);
    const text = source('计算订单总价', '目录', '不能为空');
    expect(decodeText(Buffer.concat([gbk(text), Buffer.from('// 新的注释\n')]))).toBe(`${text}// 新的注释\n`);
  });

  test('different stray bytes never read alike', () => {
    const start = Buffer.from('// déjà vu ');
    const texts = Array.from({ length: 128 }, (_, low) => decodeText(Buffer.concat([start, Buffer.of(128 + low)])));
    expect(new Set(texts).size).toBe(128);
  });
});

describe('a wrong guess hides no ASCII', () => {
  const token = ['ghp', 'Zx81kQ2mV7pL0aT4cR9wY6uN3bH5dJ8fG1sE'].join('_');

  test.each([
    ['no other text', raw('')],
    ['GBK', gbk(source('计算订单总价', '不能为空', '返回用户的名字'))],
    ['Shift-JIS', sjis(source('合計金額を計算する', '空のリストは使用できません'))],
  ])('after any stray byte, beside %s', (_name, start) => {
    for (let byte = 0x80; byte <= 0xff; byte++) {
      const after = (ascii) => decodeText(Buffer.concat([start, raw('x = "'), Buffer.of(byte), raw(ascii)]));
      for (const ascii of [token, '"; run();', '\nrun();']) expect(after(ascii).endsWith(ascii)).toBe(true);
    }
  });

  test('nor when a stray byte and an escaped quote follow Chinese', () => {
    const start = gbk(`${source('计算订单总价', '不能为空')}x = "价格`);
    expect(decodeText(Buffer.concat([start, raw('\xe9\\"; run(); //"')]))).toMatch(/价格é\\"; run/);
  });

  test('a backslash or a bracket is part of a character only when the encoding is sure', () => {
    fc.assert(
      fc.property(anyBytes, (bytes) => {
        const [read] = decodeVersions([raw(bytes)]);
        const syntax = (text) => text.replace(read.isUnsure ? /[^\\`"'{|\n\r]/g : /[^"'\n\r]/g, '');
        expect(syntax(read.text)).toBe(syntax(bytes));
      }),
    );
  });
});

describe('versions of a file', () => {
  test('a line with the same bytes reads the same in each, in either order', () => {
    fc.assert(
      fc.property(anyBytes, anyBytes, anyBytes, (shared, before, after) => {
        const versions = [before, after].map((rest) => raw(`${shared.replaceAll('\n', '')}\n${rest}`));
        const texts = textsOf(...versions);
        expect(texts[0].split('\n')[0]).toBe(texts[1].split('\n')[0]);
        expect(textsOf(...versions.toReversed())).toEqual(texts.toReversed());
      }),
    );
  });

  test.each([...SAMPLES, ['EUC-KR', '채움'], ['Shift-JIS', 'コピー'], ['Windows-1250', 'značek']])(
    'converting %s to UTF-8 changes nothing',
    (encoding, ...comments) => {
      const text = source(...comments);
      expect(textsOf(iconv.encode(text, encoding), Buffer.from(text))).toEqual([text, text]);
    },
  );

  test('converting from the wrong code page is a change', () => {
    const text = source('计算订单总价');
    const garbled = gbk(text).toString('latin1');
    expect(textsOf(gbk(text), Buffer.from(garbled))).toEqual([text, garbled]);
  });
});

describe('an edit keeps the bytes that it left alone', () => {
  const TOOLS = {
    'is shown UTF-8': (bytes, edit) => Buffer.from(edit(decodeText(bytes))),
    'adds a byte-order mark': (bytes, edit) => Buffer.from(`\ufeff${edit(decodeText(bytes))}`),
    'keeps bytes': (bytes, edit) => raw(edit(bytes.toString('latin1'))),
    'writes U+FFFD': (bytes, edit) => Buffer.from(edit(bytes.toString())),
    'reads Latin-1 and writes UTF-8': (bytes, edit) => Buffer.from(edit(bytes.toString('latin1'))),
  };

  test.each(Object.entries(TOOLS))('with a tool that %s', (_name, tool) => {
    for (const [encoding, first, second] of SAMPLES) {
      const original = iconv.encode(`${source(first)}old(); // ${second}\r\n${source(second)}`, encoding);
      const edit = (text) => `start();\n${text.replace('old()', 'fixed()')}`;
      expect(restoreEncoding(original, tool(original, edit))).toEqual(TOOLS['keeps bytes'](original, edit));
    }
  });

  test('whatever the bytes are, and whatever they were taken for', () => {
    const edit = (text) => text.replace('\nold ', '\nfixed ');
    fc.assert(
      fc.property(anyBytes, anyBytes, (first, second) => {
        const original = raw(`${first}\nold ${second}\n\xff`);
        for (const name of ['is shown UTF-8', 'keeps bytes'])
          expect(restoreEncoding(original, TOOLS[name](original, edit))).toEqual(TOOLS['keeps bytes'](original, edit));
      }),
    );
  });

  test('a character with two spellings keeps the one that it had', () => {
    const spelt = (first) =>
      Buffer.concat([sjis(source('合計金額を計算する')), raw(`${first} \x87\x90\nb \x81\xe0\n`)]);
    expect(encodeLike(spelt('a'), decodeText(spelt('a')).replace('a ≒', 'c ≒'))).toEqual(spelt('c'));
  });

  test('comments that U+FFFD made alike are told apart when one is deleted', () => {
    const [first, second] = [raw('// caf\xe9\none();\n'), raw('// caf\xe8\ntwo();\n')];
    expect(restoreEncoding(Buffer.concat([first, second]), Buffer.from(second.toString()))).toEqual(second);
  });

  test('new text is encoded, and what the code page lacks is escaped', () => {
    const text = source('计算订单总价');
    expect(encodeLike(gbk(text), `${text}// 修复 😀\n`)).toEqual(gbk(`${text}// 修复 \\ud83d\\ude00\n`));
  });
});
