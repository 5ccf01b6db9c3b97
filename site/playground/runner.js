const PATIENCE_SECONDS = 3;

/** Runs one job at a time in the worker, and replaces a worker that does not answer. Only the newest job counts. */
export class Runner {
  #url;
  #onOutcome;
  #worker;
  #isBusy = true;
  #next;
  #timer;

  constructor(url, onOutcome) {
    this.#url = url;
    this.#onOutcome = onOutcome;
    this.#start();
  }

  run(job) {
    this.#next = job;
    if (!this.#isBusy) this.#send();
  }

  stop() {
    clearTimeout(this.#timer);
    this.#worker.terminate();
  }

  #start() {
    this.#worker = new Worker(this.#url);
    this.#worker.onerror = ({ message }) =>
      this.#onOutcome({ mistake: message ?? 'The playground could not be loaded.' });
    this.#worker.onmessage = ({ data }) => {
      clearTimeout(this.#timer);
      this.#isBusy = false;
      if (this.#next) this.#send();
      else if (data !== 'ready') this.#onOutcome(data);
    };
  }

  #send() {
    this.#isBusy = true;
    this.#worker.postMessage(this.#next);
    this.#next = undefined;
    this.#timer = setTimeout(() => {
      this.stop();
      this.#onOutcome({ mistake: `The code was stopped after ${PATIENCE_SECONDS} seconds.` });
      this.#start();
    }, PATIENCE_SECONDS * 1000);
  }
}
