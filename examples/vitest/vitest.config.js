export default { test: { setupFiles: ['emufs/register'] } };
