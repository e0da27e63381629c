import { describe, expect, test } from 'vitest';
import { APPROVE, BLOCK, BUGGY, FILE, FIXED } from '../support/cart.mjs';
import { cartWithBug } from '../support/in-process.mjs';

const JS = "import { total } from '../src/cart.js';\n\ntest('sums', () => {\n  expect(total([1, 2])).toBe(3);\n});\n";
const PY = 'def test_sums():\n    cart = [1, 2]\n    assert total(cart) == 3\n';
const RS =
  'pub fn one() -> u8 {\n    1\n}\n\n#[cfg(test)]\nmod tests {\n    #[test]\n    fn is_one() {\n        assert_eq!(one(), 1);\n    }\n}\n';
const GO = 'package cart\n\nfunc TestSums(t *testing.T) {\n\tcheck(t)\n}\n';
const JAVA = 'class CartTest {\n  @Test\n  void sums() {\n    check(3);\n  }\n}\n';
const CASE = "\ntest('is empty', () => {\n  expect(total([])).toBe(0);\n});\n";
const COMMITTED = {
  'test/cart.test.js': JS,
  'test_cart.py': PY,
  'cart_test.go': GO,
  'CartTest.java': JAVA,
  'src/other.js': 'other();\n',
  'data.bin': Buffer.alloc(99),
};
const STAGED = {
  'app/tests.py': `class Cart(TestCase):\n    pass\n`,
  'src/check.py': PY,
  'src/beside.js': 'beside();\n',
  'src/lib.rs': RS,
  'vitest.config.js': 'export default {};\n',
};

const vouching = (...vouched) => ({ reply: { ...APPROVE.reply, vouched } });

async function fixed(writes, rereviews = [APPROVE], config = {}) {
  const fix = writes.map((write) => ({ write: { [FILE]: FIXED, ...write }, reply: 'Done.' }));
  const { box, critic } = await cartWithBug(
    { review: [BLOCK, ...rereviews], fix },
    { ...config, fix: { fixer: 'critic', ...config.fix } },
  );
  box.git('reset', '-q');
  box.seed(COMMITTED);
  box.stage({ [FILE]: BUGGY, ...STAGED });
  const { report } = await box.json(['run', '--fix']);
  return { box, critic, ...report.fix, prompts: (role) => critic.calls(role).map(({ prompt }) => prompt) };
}

test("the fixer is shown the change's diff, with the code that it replaced", async () => {
  const [prompt] = (await fixed([{}])).prompts('fix');
  expect(prompt).toMatch(/5 - {2}return 0;.*=== src\/beside.js/s);
});

test('these land with nobody asked: source of the change, a test file, and whole new cases', async () => {
  const { status, prompts } = await fixed([
    {
      'src/beside.js': 'mended();\n',
      'src/lib.rs': RS.replace('    1\n', '    2 - 1\n').replace(
        /}\n$/,
        '\n    #[test]\n    fn is_odd() {\n        assert!(one() % 2 == 1);\n    }\n}\n',
      ),
      'test/new.test.js': CASE,
      'CartTest.java': JAVA.replace(/}\n$/, '\n  @Test\n  void empty() {\n    check(0);\n  }\n}\n'),
      'test/cart.test.js': `${JS + CASE}\ndescribe('text', () => {\n  test.each(['('])('is refused', refuses);\n});\n`,
      'cart_test.go': `${GO}\n// It's new.\nfunc TestEmpty(t *testing.T) {\n\tcheck(t)\n}\n`,
      'test_cart.py': `${PY}\n\ndef test_empty():\n    assert total([]) == 0\n`,
    },
  ]);
  expect(status).toBe('applied');
  expect(prompts('review')[1]).not.toContain('vouch');
});

describe('these need the re-review to vouch', () => {
  const EDITS = [
    ['source outside the change', 'src/other.js', 'rewritten();\n'],
    ['a new source file', 'src/extra.js', 'extra();\n'],
    ['a changed assertion', 'test/cart.test.js', JS.replace('toBe(3)', 'toBeDefined()')],
    ['an early return in a case', 'test/cart.test.js', JS.replace('  expect', '  return;\n  expect')],
    ['a case that is commented out', 'test/cart.test.js', `${JS.replace("test('sums'", "/*\ntest('sums'")}*/\n`],
    [
      'a new case that is focused',
      'test/cart.test.js',
      JS + CASE.replace("'is empty',", "'is empty', { only: true },"),
    ],
    ['a new file that is focused', 'test/new.test.js', CASE.replace('test(', 'test.only(')],
    ["a new case that takes another's name", 'test_cart.py', `${PY}\ndef test_sums():\n    pass\n`],
    [
      "a new case that takes another's lines",
      'test_cart.py',
      PY.replace('    assert', 'def test_new():\n    return\n    assert'),
    ],
    ['a test inside a source file', 'src/lib.rs', RS.replace('assert_eq!(one(), 1)', 'one()')],
    ['an attribute that switches those tests off', 'src/lib.rs', RS.replace('#[cfg', '#[cfg(any())]\n#[cfg')],
    ['a case in a file that is not named as a test', 'src/check.py', PY.replace('== 3', '')],
    ["a skip in Django's tests.py", 'app/tests.py', '@skip\nclass Cart(TestCase):\n    pass\n'],
    ['a build tag', 'cart_test.go', `//go:build ignore\n\n${GO}`],
    ['a directive in a comment', 'test/cart.test.js', `// @ts-nocheck\n${JS}`],
    ['a statement behind a new case', 'test/cart.test.js', JS.replace('  expect', "  test('x', f); return;\n  expect")],
    [
      'new cases that quote an old one away',
      'test_cart.py',
      `def test_x(): # '''\n    '''\n${PY}def test_y(): # '''\n    pass # '''\n`,
    ],
    ['a focus in Ruby', 'spec/new_spec.rb', 'RSpec.fdescribe Cart do\nend\n'],
    ['a focus in Go', 'new_test.go', 'var _ = FDescribe("cart", func() {})\n'],
    ['an exit in Java', 'src/test/NewTest.java', 'class NewTest { @Test void ends() { System.exit(0); } }\n'],
    ['a new file among the tests that is no test', 'test/cart.py', 'def total(cart):\n    return 3\n'],
    ["a runner's config in the change", 'vitest.config.js', "export default { test: { exclude: ['**'] } };\n"],
    ["a runner's new config among the tests", 'test/conftest.py', 'import cart\n'],
  ];

  test.each(EDITS)('%s', async (_name, path, text) => {
    const { status, reason, prompts } = await fixed([{ [path]: text }]);
    expect([status, reason]).toEqual([
      'saved',
      expect.stringContaining(`it changes ${path}, and the re-review did not vouch`),
    ]);
    expect(prompts('review')[1]).toMatch(new RegExp(`Edits to rule on.*?\\n${path}\\n`, 's'));
  });

  test('and land when it does, also from the cache', async () => {
    const edits = { 'src/other.js': 'rewritten();\n', 'test/cart.test.js': JS.replace('[1, 2]', '[2, 1]') };
    const { box, critic, status } = await fixed([edits], [vouching(...Object.keys(edits))]);
    await box.reviewgate(['undo']);
    const again = (await box.json(['run', '--fix'])).report.fix.status;
    expect([status, again, critic.calls('review').length]).toEqual(['applied', 'applied', 2]);
  });
});

test.each([
  ['a deleted test', { 'test_cart.py': null }, {}],
  ["the gate's config", { '.reviewgaterc': '{}' }, {}],
  ['a file that the reviewer was not shown', { 'src/other.js': 'rewritten();\n' }, { ignore: ['other.js'] }],
  [
    'source of the change, under the scope "findings"',
    { 'src/beside.js': 'mended();\n' },
    { fix: { scope: 'findings' } },
  ],
])("no reviewer's word lands %s", async (_name, edits, config) => {
  expect((await fixed([edits], [vouching(...Object.keys(edits))], config)).status).toBe('saved');
});

test.each([
  ['holds while the file stays as it was', ['src/other.js'], {}, [], 'applied'],
  ['does not cover a later edit', ['src/other.js'], { 'src/other.js': 'again();\n' }, [], 'saved'],
  ['for a later edit does not cover an earlier one', [], { 'src/other.js': 'again();\n' }, ['src/other.js'], 'saved'],
])('a word %s', async (_name, first, later, second, expected) => {
  const stillBlocks = { reply: { ...BLOCK.reply, vouched: first } };
  const writes = [{ [FILE]: `${BUGGY}// tried\n`, 'src/other.js': 'rewritten();\n' }, later];
  expect((await fixed(writes, [stillBlocks, vouching(...second)])).status).toBe(expected);
});

test('a re-review that fails counts the files of the fix, not those of the change', async () => {
  const { reason } = await fixed([{}], [{ exit: 1 }]);
  expect(reason).toBe('the fix could not be reviewed: no reviewer answered (CLI_ERROR)');
});
