import { expect, test } from 'vitest';
import { apiModel, SHOP } from '../support/auditor.mjs';
import { InProcessSandbox } from '../support/in-process.mjs';

test('bad input to an audit, a document or a question gets exit 2 and its cause, before any call', async () => {
  const box = new InProcessSandbox();
  box.seed(SHOP);
  box.write({ 'empty.md': ' \n', 'plan.pdf': Buffer.from([37, 80, 68, 70, 0, 1, 2, 0, 0, 0, 255]) });
  const first = await apiModel(box, 'first', [{}]);
  const keyless = await apiModel(box, 'keyless', [{}], { apiKeyEnv: 'UNSET_KEY' });
  const cases = [
    ['run --doc empty.md', 'empty.md is empty'],
    ['run --doc -', 'stdin is empty'],
    ['run --doc plan.pdf', 'plan.pdf is binary'],
    ['run --doc none.md', 'none.md: there is no such file'],
    ['run --doc src', 'src: it is a folder'],
    ['run --doc README.md --focus secruity', 'unknown lens "secruity"'],
    ['run --doc README.md --reviewer keyless', 'UNSET_KEY is not set'],
    ['audit src nowhere', 'nowhere'],
    ['audit src empty.md', 'empty.md'],
    ['audit --ext rs', 'ends in .rs'],
    ['audit --focus secruity', 'Did you mean "security"'],
    ['audit --reviewer keyless --format json', 'UNSET_KEY is not set'],
    ['audit --shard 3/2', 'i from 1 to n'],
    ['audit --fix --advisory', '--fix cannot go with'],
    ['ask Why? --reviewer keyless', 'UNSET_KEY is not set'],
    ['ask Why? --as poem', 'Choose from: fact-check'],
    ['ask Why? --file empty.md', 'empty.md is empty'],
    ['ask Why? --file plan.pdf', 'plan.pdf is binary'],
    ['ask Why? --output none/answer.md', 'cannot write'],
    ['ask ', 'the question is empty'],
  ];
  for (const [line, cause] of cases) {
    const { code, stdout, stderr } = await box.reviewgate(line.split(' '));
    expect.soft([line, code, stdout, stderr]).toEqual([line, 2, '', expect.stringContaining(cause)]);
  }
  expect([...first.requests, ...keyless.requests]).toEqual([]);
});
