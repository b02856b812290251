import type { Calls, FromWorker, ToWorker } from "../messages.js";

/** A call whose worker was ended. */
export class Ended extends Error {}

/** A worker that starts when it is needed, and answers calls in their order. */
export class EngineWorker {
  private worker?: Worker;
  private waiting: { resolve(answer: never): void; reject(error: Error): void }[] = [];

  constructor(
    private readonly url: string,
    private readonly onProgress: (text: string) => void = () => {},
  ) {}

  get isBusy(): boolean {
    return this.waiting.length > 0;
  }

  call<Name extends keyof Calls>(
    call: Name,
    request: Parameters<Calls[Name]>[0],
  ): Promise<ReturnType<Calls[Name]>> {
    (this.worker ??= this.start()).postMessage({ call, request });
    return new Promise((resolve, reject) => this.waiting.push({ resolve, reject }));
  }

  /** Asks a search to end with what it has, and ends its worker if it has not done so in time. */
  interrupt(milliseconds: number): void {
    const { worker } = this;
    worker?.postMessage({ call: "stop" } satisfies ToWorker);
    setTimeout(() => worker === this.worker && this.end(), milliseconds);
  }

  /** Ends the worker whatever it is doing, which also frees its memory. */
  end(reason: Error = new Ended()): void {
    this.worker?.terminate();
    this.worker = undefined;
    for (const { reject } of this.waiting.splice(0)) reject(reason);
  }

  private start(): Worker {
    const worker = new Worker(this.url);
    worker.onerror = ({ message }) => this.end(new Error(message ?? "the worker did not start"));
    worker.onmessage = ({ data }: MessageEvent<FromWorker>) => {
      if (worker !== this.worker) return;
      if ("progress" in data) this.onProgress(data.progress);
      else if ("fault" in data) this.waiting.shift()?.reject(new Error(data.fault));
      else this.waiting.shift()?.resolve(data.answer as never);
    };
    return worker;
  }
}
