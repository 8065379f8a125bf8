// Where the releases of Node differ, we follow the one that is running.

const [major, minor] = process.versions.node.split('.').map(Number);
const [, libuvMinor] = process.versions.uv.split('.').map(Number);

/** Whether we have a change that came with these releases, oldest first. Lines after the last have it too. */
function since(...releases: [major: number, minor: number][]): boolean {
  const ownLine = releases.find(([line]) => line === major);
  return ownLine ? minor >= ownLine[1] : major > releases.at(-1)![0];
}

/** What is true of the running Node. */
export const NODE = {
  blobTellsWhyItFailed: since([24, 22]),
  checksPositionOfEmptyRead: since([24, 16]),
  checksPositionOfHandleRead: since([22, 0]),
  checksSymlinkType: since([23, 0]),
  copyFileKeepsOwner: libuvMinor >= 49,
  cpChecksPathsNatively: since([22, 6]),
  cpCopiesNatively: since([22, 17], [24, 2]),
  cpKeepsTimesOfDirectories: since([24, 22]),
  cpRefusesExistingDirectory: since([22, 22], [24, 13]),
  cpReplacesLinkToSameFile: since([24, 2]),
  cpSyncMindsDirectories: since([24, 22]),
  cppLibraryIsNewer: since([24, 0]),
  globCallsBackBadArguments: !since([24, 0]),
  globCanFollowLinks: since([24, 16]),
  globLooksIntoLinks: !since([24, 22]),
  handleReadWrapsLength: since([24, 22]),
  readdirFollowsLinksWithTypes: since([22, 0]),
  readFileTakesBuffer: since([24, 19]),
  rmSyncIsNative: since([23, 0]),
  rmSyncRepeatsPath: !since([24, 22]),
  statfsHasFrsize: since([24, 16]),
  statMayMissAsynchronously: since([24, 15]),
  statMayMissThroughFile: since([22, 15], [23, 8]),
  statTakesSignal: since([24, 16]),
  storesNanoseconds: libuvMinor >= 52,
  treeWatchComparesListings: since([24, 22]),
  truncateTakesDescriptor: !since([24, 0]),
  utimesCanKeepTime: libuvMinor >= 51,
  watchHasQueueLimit: since([22, 18], [24, 3]),
  watchMayMiss: since([24, 15]),
  watchTakesIgnore: since([24, 14]),
  webStreamCanAutoClose: since([22, 17], [24, 2]),
  webStreamIsOfBytes: since([22, 15], [23, 8]),
};
