import { Layer, type Call } from '../layers';
import { hasCode, isFsError } from '../vfs';

/** Notes every denial, whether or not the script catches it. */
export class DenialLog extends Layer {
  /** How often each was met, by its description. */
  readonly denials = new Map<string, number>();

  protected override intercept<Result>(_call: Call, proceed: () => Result): Result {
    try {
      return proceed();
    } catch (error) {
      if (isFsError(error) && (error.reason !== undefined || hasCode(error, 'EACCES', 'EPERM')))
        this.note(error);
      throw error;
    }
  }

  note({ message, reason }: { message: string; reason?: string }): void {
    const description = reason === undefined ? message : `${message}\n${reason}`;
    this.denials.set(description, (this.denials.get(description) ?? 0) + 1);
  }
}
