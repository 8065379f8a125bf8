// Three everyday programs that pass on Linux and fail on Windows.
import { MemFS, nodeFs } from 'emufs';

const programs = {
  'two names that differ only in case'(fs) {
    fs.writeFileSync('Button.js', 'the component');
    fs.writeFileSync('button.js', 'its helpers');
    if (fs.readFileSync('Button.js', 'utf8') !== 'the component')
      throw new Error('Button.js was overwritten');
  },

  'a timestamp in a file name'(fs) {
    fs.writeFileSync(`backup-${new Date(0).toISOString()}.json`, '{}');
  },

  'a rename over an open file'(fs) {
    fs.writeFileSync('config.json', 'old');
    const reader = fs.openSync('config.json');
    fs.writeFileSync('config.tmp', 'new');
    fs.renameSync('config.tmp', 'config.json');
    fs.closeSync(reader);
  },
};

for (const [title, program] of Object.entries(programs)) {
  console.log(title);
  for (const osType of ['linux', 'windows']) {
    try {
      program(nodeFs(new MemFS({ osType })));
      console.log(`  ${osType}: passes`);
    } catch (error) {
      console.log(`  ${osType}: fails: ${error.message}`);
      if (error.reason) console.log(`    because ${error.reason}`);
    }
  }
}
