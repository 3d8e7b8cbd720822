import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { singleAddress, type Place } from '../place.js';
import type { Session } from '../session.js';
import { takeFiles } from './actions.js';
import { useWindowEvent } from './hooks.js';
import { Icon } from './icon.js';

const hasFiles = ({ dataTransfer }: DragEvent): boolean => dataTransfer?.types.includes('Files') ?? false;

export function DropZone({ session, place }: { session: Session; place: Place }): VNode | null {
  const [over, setOver] = useState(false);
  useWindowEvent('dragover', (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    setOver(true);
  });
  useWindowEvent('drop', (event) => {
    setOver(false);
    if (!hasFiles(event)) return;
    event.preventDefault();
    void takeFiles(session, place, [...event.dataTransfer!.files]);
  });
  if (!over) return null;
  const address = singleAddress(place.to);
  // It covers the mail's frame too, which would swallow the drop.
  return (
    <div class="drop-zone" onDragLeave={() => setOver(false)} onMouseMove={() => setOver(false)}>
      <p>
        <Icon name="upload" />
        Drop .eml files to {address ? `deliver them to ${address}` : 'take them in'}
      </p>
    </div>
  );
}
