import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { counted } from '../format.js';
import type { Listing } from '../listing.js';
import { go, singleAddress, type Place } from '../place.js';
import type { ReadMarks } from '../read-marks.js';
import type { Session } from '../session.js';
import { Button, CopyButton, Dialog } from './controls.js';
import { MailList } from './mail-list.js';
import { tell, tellFailure } from './toasts.js';

interface Props {
  session: Session;
  place: Place;
  listing: Listing;
  marks: ReadMarks;
  unread: number;
  onMarked: () => void;
}

export function ListPane({ session, place, listing, marks, unread, onMarked }: Props): VNode {
  const { rows, hasOlder, loaded, error } = listing;
  const [confirming, setConfirming] = useState(false);
  const address = singleAddress(place.to);

  const markAll = (): void => {
    if (place.search) marks.mark(rows.map(({ id }) => id));
    else marks.markAll(place.to, rows[0]!.position);
    onMarked();
  };
  const clear = async (): Promise<void> => {
    await listing.clear().then((deleted) => {
      go({ ...place, id: undefined }, { replace: true });
      tell(`Deleted ${counted(deleted, 'mail')}`);
    }, tellFailure);
    setConfirming(false);
  };

  return (
    <section class="list-pane" aria-labelledby="list-title">
      <div class="bar">
        <h2 id="list-title" title={place.to}>
          {place.to || 'All mail'}
        </h2>
        {rows.length > 0 && (
          <span class="count">{`${rows.length.toLocaleString()}${hasOlder ? '+' : ''}`}</span>
        )}
        <span class="gap" />
        {address && <CopyButton text={address} what="address" />}
        {unread > 0 && rows.length > 0 && (
          <Button label="Mark all read" icon="checks" look="bare" onClick={markAll} />
        )}
        {rows.length > 0 && !session.info.access.readOnly && (
          <Button label="Clear" icon="trash" look="bare" onClick={() => setConfirming(true)} />
        )}
      </div>
      {listing.link === 'lost' && !error && (
        <p class="notice warning">The gateway is not answering. The list will catch up when it does.</p>
      )}
      {error ? (
        <div class="blank">
          <p role="alert">{error.message}</p>
          <Button label="Try again" onClick={() => listing.start()} />
        </div>
      ) : rows.length > 0 ? (
        <MailList key={`${place.to} ${place.search}`} {...{ listing, place, marks }} />
      ) : loaded ? (
        <p class="blank">{place.search ? `No mail matches “${place.search.trim()}”.` : 'No mail here.'}</p>
      ) : (
        <p class="blank late">{place.search ? 'Searching…' : 'Loading…'}</p>
      )}
      {confirming && (
        <Dialog title="Clear this list?" onClose={() => setConfirming(false)}>
          <p>
            This deletes all mail{place.to && ` for ${place.to}`}
            {place.search.trim() && ` that matches “${place.search.trim()}”`}, for everyone who uses this
            gateway. A test that has yet to read its mail will not find it.
          </p>
          <div class="actions">
            <Button label="Cancel" onClick={() => setConfirming(false)} />
            <Button label="Delete all" look="danger" onClick={clear} />
          </div>
        </Dialog>
      )}
    </section>
  );
}
