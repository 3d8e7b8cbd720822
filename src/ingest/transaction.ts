// What a sender is told at RCPT and after DATA.
import { setTimeout as sleep } from 'node:timers/promises';
import { canonical } from '../../client/protocol/address.js';
import type { Entry, Records } from '../store/store.js';
import type { Incoming, Intake } from './intake.js';
import type { RefusalReason } from './refusals.js';
import {
  behaviourOf,
  GREYLIST_WINDOW,
  LONGEST_HANG,
  replyOf,
  type Behaviour,
  type Refusing,
  type Reply,
} from './simulate.js';

const NO_CONTENT = Buffer.alloc(0);

/** A signal that aborts when the sender hangs up. It is made on demand, since most mail never waits. */
export type HangUp = () => AbortSignal;

/** A refusal that has no reason is a simulated one. */
export type Verdict = Reply & { reason?: RefusalReason };

const storedAs = ({ arrival }: Entry): Reply => ({ code: 250, text: `2.0.0 Stored as ${arrival.id}` });

export class Transactions {
  readonly #intake: Intake;
  readonly #records: Records;
  readonly #behaviourOf: (address: string) => Behaviour | undefined;

  constructor(intake: Intake, records: Records, simulate: boolean) {
    this.#intake = intake;
    this.#records = records;
    this.#behaviourOf = simulate ? behaviourOf : () => undefined;
  }

  /** Whether `recipient` can have nothing against it. */
  welcomes(address: string): boolean {
    return !this.#intake.objectionTo(address) && !this.#behaviourOf(address);
  }

  /** The refusal of the envelope's one recipient; `undefined` if it is welcome. */
  async recipient(envelope: Incoming['envelope'], hangUp: HangUp): Promise<Verdict | undefined> {
    const address = envelope.to[0]!;
    const objection = this.#intake.objectionTo(address);
    if (objection) return { code: 550, text: `5.7.1 ${objection}`, reason: 'domain' };
    const refusing = await this.#refusing(envelope.from, address, false);
    return refusing && this.#refuse({ raw: NO_CONTENT, envelope }, refusing, hangUp);
  }

  /** SMTP has one reply for all recipients here, so one address's refusal or delay is that of the whole mail. */
  async data(incoming: Incoming, hangUp: HangUp): Promise<Reply> {
    const { envelope } = incoming;
    const behaviours = envelope.to.map(this.#behaviourOf);
    if (!behaviours.some(Boolean)) return storedAs(await this.#intake.accept(incoming));
    const to = envelope.to.filter((_, index) => behaviours[index]?.kind !== 'drop');
    const kept = { ...incoming, envelope: { ...envelope, to } };

    const late = envelope.to.filter((_, index) => behaviours[index]?.afterData);
    const refusing = (
      await Promise.all(late.map((address) => this.#refusing(envelope.from, address, true)))
    ).find(Boolean);
    if (refusing) return this.#refuse(kept, refusing, hangUp);

    const seconds = Math.max(...behaviours.map((each) => (each?.kind === 'delay' ? each.seconds : 0)));
    if (seconds > 0) await sleep(seconds * 1000, undefined, { signal: hangUp() });
    if (to.length === 0)
      return { code: 250, text: '2.0.0 Discarded (simulated by Mailwire; --no-simulate turns this off)' };

    const behaviour = behaviours.find((each) => each && each.kind !== 'drop')?.tag ?? null;
    return storedAs(
      await this.#intake.accept({ ...kept, delivery: { status: 'delivered', code: 250, behaviour } }),
    );
  }

  async #refusing(sender: string, address: string, afterData: boolean): Promise<Refusing | undefined> {
    const behaviour = this.#behaviourOf(address);
    if (!behaviour || !('code' in behaviour) || behaviour.afterData !== afterData) return undefined;
    if (behaviour.kind !== 'greylist') return behaviour;
    const pair = JSON.stringify([canonical(sender), canonical(address)]);
    const firstTry = await this.#records.swap('greylist', pair, undefined, '', GREYLIST_WINDOW);
    return firstTry ? behaviour : undefined;
  }

  /** The attempt is recorded first, so a test that has seen the refusal can count it. */
  async #refuse(incoming: Incoming, behaviour: Refusing, hangUp: HangUp): Promise<Reply> {
    await this.#intake.accept({
      ...incoming,
      delivery: { status: 'refused', code: behaviour.code, behaviour: behaviour.tag },
    });
    // A sender that gives up was meant to, and is not a second refusal.
    if (behaviour.kind === 'hang') await sleep(LONGEST_HANG, undefined, { signal: hangUp() }).catch(() => {});
    return replyOf(behaviour);
  }
}
