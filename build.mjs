// The code is bundled because loading some two hundred files, and calling between them, would be most of its cost.
import { rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'rolldown';

rmSync(new URL('dist', import.meta.url), { recursive: true, force: true });

await build({
  cwd: fileURLToPath(new URL('.', import.meta.url)),
  input: {
    index: 'src/index.ts',
    emulate: 'src/emulate/index.ts',
    register: 'src/emulate/register.ts',
    testing: 'src/testing/index.ts',
    sftp: 'src/sftp-entry.ts',
    cli: 'src/cli/main.ts',
    // These two are started by path, from beside the files above.
    'cli-preload': 'src/cli/preload.ts',
    'sftp-worker': 'src/sftp/worker/main.ts',
  },
  platform: 'node',
  external: (id) => !id.startsWith('.') && !id.startsWith('src/') && !/^([a-z]:)?[\\/]/i.test(id),
  output: {
    dir: 'dist',
    format: 'cjs',
    strict: true,
    sourcemap: true,
    keepNames: true,
    // All that `emufs` itself needs stays in one scope.
    codeSplitting: {
      groups: [
        { name: 'core', priority: 1, test: /src[\\/](ospath|idm|vfs|memfs|osfs|layers|node|http)[\\/]/ },
        // Left alone, this would join the entry point `register`, which would then export its insides.
        { name: 'emulate', test: /src[\\/]emulate[\\/]/ },
      ],
    },
    minifyInternalExports: false,
    chunkFileNames: 'shared-[name].js',
  },
});
