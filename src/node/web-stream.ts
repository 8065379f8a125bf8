import type { FileHandle } from 'node:fs/promises';

const CHUNK = 16 * 1024;

interface WebStreamOptions {
  readonly autoClose: boolean;
  /** Otherwise it gives ArrayBuffers, as it did by default in Node 20. */
  readonly isOfBytes: boolean;
}

/** `FileHandle.readableWebStream`. It ends early if the handle is closed. */
export function webStreamOf(handle: FileHandle, { autoClose, isOfBytes }: WebStreamOptions): ReadableStream {
  const finish = async (): Promise<void> => (autoClose ? handle.close() : undefined);
  const fill = async (view: Uint8Array): Promise<number> =>
    handle.fd === -1 ? 0 : (await handle.read(view)).bytesRead;

  if (!isOfBytes) {
    return new ReadableStream({
      async pull(controller) {
        const bytes = new Uint8Array(CHUNK);
        const count = await fill(bytes);
        if (count === 0) controller.close();
        else controller.enqueue(bytes.buffer.slice(0, count));
      },
    });
  }
  return new ReadableStream({
    type: 'bytes',
    autoAllocateChunkSize: CHUNK,
    cancel: finish,
    async pull(controller) {
      const request = controller.byobRequest as unknown as ReadableStreamBYOBRequest;
      const count = await fill(request.view as Uint8Array);
      if (count === 0) {
        await finish();
        controller.close();
      }
      request.respond(count);
    },
  });
}
