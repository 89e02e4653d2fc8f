// Stands for a package from another team. It asks for a logger and configures nothing.
import { getLogger } from 'logloom/core';

export class CardDeclinedError extends Error {
  override name = 'CardDeclinedError';
  readonly code = 'insufficient_funds';
}

export class PaymentClient {
  readonly #log = getLogger(PaymentClient, 'Acme');
  readonly #cardLimit = 1000;

  constructor(options: { region: string; apiKey: string }) {
    // The key never reaches the log: it is redacted by its name.
    this.#log.info('Payment client ready with {@Options}', options);
  }

  async charge(amount: number): Promise<void> {
    this.#log.debug('Authorizing {Amount:N2}', amount);
    await new Promise((resolve) => setTimeout(resolve, 10));
    if (amount > this.#cardLimit) throw new CardDeclinedError('The card was declined');
  }
}
