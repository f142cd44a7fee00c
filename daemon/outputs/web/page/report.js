// Saves the daemon's last minutes as a file.

import {call} from './api.js';
import {ask, html, onClick, toast} from './dom.js';

const CONTENTS = [
  'The file shows your floor plan, and where people were in the last ten minutes. Think before you share it.',
  'It holds no password, token or key.',
];

function fileName() {
  const local = new Date(Date.now() - 60000 * new Date().getTimezoneOffset());
  return `rftrack-report-${local.toISOString().slice(0, 19).replace(/[-:]/g, '').replace('T', '-')}.rec`;
}

onClick('report', async () => {
  const report = await ask('Save a report?', 'Save it', CONTENTS) && await call('GET', 'report');
  if (!report) return;
  const href = URL.createObjectURL(report);
  html('a', {href, download: fileName()}).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
  toast('The report is in your downloads.');
});
