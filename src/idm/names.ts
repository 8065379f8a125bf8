import { UnknownGroupError, UnknownUserError } from './errors';
import type { IdentityManager, User } from './identity';

/** The user that `idm` knows by this name, or by this user's name. */
export function resolveUser(idm: IdentityManager, user: string | User): User {
  return idm.lookupUser(typeof user === 'object' && user !== null ? user.name : user);
}

function nameOrNumber(id: number, lookup: () => { name: string }): string {
  try {
    return lookup().name;
  } catch (error) {
    if (error instanceof UnknownUserError || error instanceof UnknownGroupError) return String(id);
    throw error;
  }
}

/** A uid as `ls -l` shows it: the name, or the number if nobody has it. */
export const userName = (idm: IdentityManager, uid: number): string =>
  nameOrNumber(uid, () => idm.lookupUserId(uid));

/** A gid as `ls -l` shows it. */
export const groupName = (idm: IdentityManager, gid: number): string =>
  nameOrNumber(gid, () => idm.lookupGroupId(gid));
