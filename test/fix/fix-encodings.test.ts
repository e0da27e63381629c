import { readFileSync } from 'node:fs';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { APPROVE, BEFORE, BUG, BUGGY, FILE, FIXED, raises } from '../support/cart.mjs';
import { InProcessSandbox } from '../support/in-process.mjs';

const KEY = ['ghp', 'Zx81kQ2mV7pL0aT4cR9wY6uN3bH5dJ8fG1sE'].join('_');
const COMMENTS = { gbk: '计算订单的总价格', shiftjis: '合計金額を表示する機能', euckr: '합계를 계산합니다' };
/** As the editing tools of coding agents do, it takes every file for UTF-8. */
const edit = (file, from, to) =>
  `node -e "const fs = require('node:fs'); fs.writeFileSync('${file}', fs.readFileSync('${file}', 'utf8').replace('${from}', '${to}'))"`;

function project(encoding, fix) {
  const comment = COMMENTS[encoding];
  const saved = (text) => iconv.encode(`${text.replace(/\);\n/, `); // ${comment}\n`)}// ${comment}\n`, encoding);
  const withKey = (text) => saved(`${text}const token = '${KEY}';\n`);
  const box = new InProcessSandbox();
  box.seed({ [FILE]: withKey(BEFORE), 'src/page.js': saved('show(total(old));\n') });
  const finding = { ...BUG, evidence: `${BUG.evidence} // ${comment}` };
  const critic = box.model('critic', { review: [raises(finding), APPROVE], fix: [{ sh: fix }] });
  box.stage({ [FILE]: withKey(BUGGY) });
  return { box, critic, saved, withKey };
}

test.each(Object.entries(COMMENTS))(
  '%s is read, quoted and fixed, and stays as it was saved',
  async (encoding, comment) => {
    const { box, critic, saved, withKey } = project(
      encoding,
      [
        `grep -q '${comment}' ${FILE} && ! grep -q ghp_ ${FILE}`,
        edit(FILE, 'a + b)', 'a + b, 0)'),
        edit('src/page.js', 'old', 'prices'),
      ].join(' && '),
    );
    const { report } = await box.json(['run', '--fix']);
    const { prompt } = critic.calls()[0];
    expect(prompt).toContain(`a + b); // ${comment}`);
    expect(prompt).toContain(`show(total(old)); // ${comment}`);
    expect(report.fix.patch).toContain(`+show(total(prices)); // ${comment}\n // ${comment}\n`);
    // No finding concerns the caller, so the fix waits for a yes.
    expect((await box.reviewgate(['apply'])).code).toBe(0);
    expect(readFileSync(box.path(FILE))).toEqual(withKey(FIXED));
    expect(readFileSync(box.path('src/page.js'))).toEqual(saved('show(total(prices));\n'));
  },
);

test('a fixer that does nothing changes nothing', async () => {
  const { report } = await project('gbk', 'true').box.json(['run', '--fix']);
  expect(report.fix.reason).toBe('the fixer changed nothing');
});

test('a file that the fixer moves keeps its encoding', async () => {
  const { report } = await project('gbk', `mv ${FILE} src/basket.js`).box.json(['run', '--fix']);
  expect(report.fix.attempts[0].patch).toContain('similarity index 100%');
});
