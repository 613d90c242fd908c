# What other programs make of our output, and the example client.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;
use Tpset qw(start_node);

my $node = start_node('programs');

my $dot = $node->safe_psql('postgres', <<'SQL');
SELECT lineage_dot('(a:0.5 | "x"" ]; evil [label=\N") & !(a | "<b>&amp;鳥\")')
SQL
ok(IPC::Run::run([ 'dot', '-Tsvg' ], \$dot, \my $svg, \my $complaints), 'Graphviz draws a lineage');
is($complaints, '', 'without a warning');
my @labels = sort $svg =~ m{<text[^>]*>(.*?)</text>}g;
is_deeply(
	\@labels,
	[
		sort 'a', '0.5', 'AND', 'NOT', 'OR', 'OR', 'x&quot; ]; evil [label=\N',
		'&lt;b&gt;&amp;amp;鳥\\'
	],
	'with the shared event once, and the names as text'
);

local $ENV{PGPORT} = $node->port;

sub client
{
	my ($csv, @labels) = @_;
	IPC::Run::run([ './stream_csv', @labels ], \$csv, \my $out, \my $err);
	return $out . $err;
}
my $csv = slurp_file('examples/sightings.csv');
my $expected = <<'TEXT';
pond: from 2024-05-01 06:00:00 for 1800 s, p = 0.8
pond: from 2024-05-01 06:30:00 for 900 s, p = 0.6
pond: from 2024-05-01 06:45:00 for 900 s, p = 0.8
reeds, north: from 2024-05-01 08:00:00 for 600 s, p = 0.5
TEXT
is(client($csv, 'heron', 'otter'), $expected, 'the client reads typed results');
is(client("\xEF\xBB\xBF" . $csv =~ s/\n/\r\n/gr . ",,,,\r\n\r\n", 'heron', 'otter'),
	$expected, 'from a spreadsheet too');
is(client($csv =~ s/heron/"it's ""x"""/gr, q{it's "x"}, 'otter'), $expected, 'a label stays text');
like(
	client($csv =~ s/0\.8/0,8/r, 'heron', 'otter'),
	qr/does not have five fields/,
	'a decimal comma is refused'
);
like(
	client($csv =~ s{2024-05-01}{01/05/2024}r, 'heron', 'otter'),
	qr/is not written as/,
	'so is an ambiguous date'
);

done_testing();
