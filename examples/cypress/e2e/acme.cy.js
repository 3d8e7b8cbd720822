const password = 'correct horse';

/** Fills in the fields by their names, and presses the form's button. */
function submit(fields) {
  for (const [name, value] of Object.entries(fields)) cy.get(`[name=${name}]`).type(value);
  cy.get('button').click();
}

let email;

beforeEach(() => {
  cy.newInbox().then(({ address }) => {
    email = address;
  });
});

describe('a visitor', () => {
  it('confirms their address by a link', () => {
    cy.visit('/signup');
    submit({ email, password });

    cy.nextMail(email).showMail().its('subject').should('equal', 'Confirm your address');
    cy.contains('a', 'Confirm').click();

    cy.get('h1').should('have.text', 'Your address is confirmed');
  });

  it('gets no reset link without an account', () => {
    cy.visit('/forgot');
    submit({ email });
    cy.get('h1').should('contain', 'If we know that address');

    cy.noMail(email, { within: 500 });
  });

  it('gets an invoice as a PDF', () => {
    cy.visit('/order');
    submit({ email });

    cy.nextMail(email)
      .its('attachments.0')
      .should('include', { filename: 'invoice.pdf', contentType: 'application/pdf' });
  });
});

describe('a user', () => {
  beforeEach(() => {
    cy.request({ method: 'POST', url: '/signup', form: true, body: { email, password } });
    cy.nextMail(email, { subject: 'Confirm your address' }).its('links.0.href').then(cy.request);
  });

  it('logs in with the code from the mail', () => {
    cy.visit('/login');
    submit({ email, password });

    // The welcome mail is in this inbox too. The filter passes over it.
    cy.nextMail(email, { subject: 'login code' })
      .its('codes.0')
      .then((code) => submit({ code }));

    cy.get('h1').should('have.text', 'You are logged in');
  });

  it('resets a forgotten password by a link', () => {
    cy.visit('/forgot');
    submit({ email });

    cy.nextMail(email, { subject: /reset/i }).invoke('link', 'Choose a new password').then(cy.visit);
    submit({ password: 'battery staple' });

    cy.get('h1').should('have.text', 'Your password is changed');
  });

  it('reaches the tour by the tracked link in the welcome mail', () => {
    // Its URL does not say where it leads, so find it by its text and follow it.
    cy.nextMail(email, { subject: 'Welcome' }).invoke('link', 'Take the tour').then(cy.visit);

    cy.location('pathname').should('equal', '/tour');
  });
});
