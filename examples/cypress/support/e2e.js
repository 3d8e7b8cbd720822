import 'mailwire/cypress';
