/** The base of every error about users and groups; by itself, a change that is not allowed. */
export class IdentityError extends Error {
  override readonly name: string = 'IdentityError';
}

const naming = (kind: string, id: string, key: string | number): string =>
  typeof key === 'number' ? `${kind} with ${id} ${key}` : `${kind} named '${key}'`;

/** No user has this name or id. */
export class UnknownUserError extends IdentityError {
  override readonly name = 'UnknownUserError';
  constructor(readonly user: string | number) {
    super(`There is no ${naming('user', 'uid', user)}`);
  }
}

/** No group has this name or id. */
export class UnknownGroupError extends IdentityError {
  override readonly name = 'UnknownGroupError';
  constructor(readonly group: string | number) {
    super(`There is no ${naming('group', 'gid', group)}`);
  }
}

/** Another user has this name or id. */
export class UserExistsError extends IdentityError {
  override readonly name = 'UserExistsError';
  constructor(readonly user: string | number) {
    super(`There is already a ${naming('user', 'uid', user)}`);
  }
}

/** Another group has this name or id. */
export class GroupExistsError extends IdentityError {
  override readonly name = 'GroupExistsError';
  constructor(readonly group: string | number) {
    super(`There is already a ${naming('group', 'gid', group)}`);
  }
}
