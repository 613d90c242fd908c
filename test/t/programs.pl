# What other programs make of our output, and the example client.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;
use Tpset qw(start_node);

my $node = start_node('programs', settings => 'timezone = UTC');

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
is(client($csv =~ s/heron/"it's ""x"""/gr, q{it's "x"}, 'otter'), $expected, 'a label stays text');

my $semicolons = $csv =~ s/,(?! )/;/gr;
my %spellings = (
	'a BOM, CRLF and empty rows' => "\xEF\xBB\xBF" . $csv =~ s/\n/\r\n,,,,\r\n\r\n/gr,
	'CR alone, and none at the end' => $csv =~ s/\n\z//r =~ tr/\n/\r/r,
	'semicolons and decimal commas' => $semicolons =~ s/0\./0,/gr,
	'tabs' => $semicolons =~ tr/;/\t/r =~ tr/"//dr,
	'a title' => qq{Sightings; May, 2024\n5" of rain, p\n\n$csv},
	'times with offsets' => $csv =~ s/06:30/08:30+02/r =~ s/ 07:00/T07:00:00Z/r,
	'other columns, in another order and case' => <<'CSV');
P ,"Note
(optional)",END,Label,"Start",id,Place
0.8,"wet; ""very"",
very wet",2024-05-01 07:00,heron,2024-05-01 06:00,1,pond
0.25,,2024-05-01 06:45,otter,2024-05-01 06:30,2, pond
0.5,,2024-05-01 08:10,heron,2024-05-01 08:00,3,"reeds, north"
CSV
is(client($spellings{$_}, 'heron', 'otter'), $expected, "it reads $_") for sort keys %spellings;

for (
	[ "\xFF\xFE" . $csv =~ s/(.)/$1\0/gsr, 'line 1: this is UTF-16' ],
	[ $csv =~ s/(.)/\0$1/gsr, 'line 1: this is UTF-16' ],
	[ "PK\x03\x04\x14", 'line 1: this is a workbook' ],
	[ $csv =~ s/pond/\xE9tang/r, 'UTF8' ],
	[ $csv =~ s/label/species/r, 'without a header that has the column "label"' ],
	[ $csv =~ s/,p\n/,p,P\n/r, 'line 1: two columns are named "p"' ],
	[ $csv =~ s/0\.8/0,8/r, 'line 2: the row has 6 fields, but the header has 5' ],
	[ $csv =~ s/0\.25/"0.25/r, 'line 4: a quote inside a field' ],
	[ $csv =~ s/0\.5/"0.5/r, 'line 4: a quote is never closed' ],
	[ $csv =~ s{2024-05-01}{01/05/2024}r, 'line 2: "01/05/2024 06:00" is not written as' ],
	[ $csv =~ s/0\.8/80/r, 'p_is_from_0_to_1' ],
	[ $csv =~ s/07:00/05:00/r, 'end_is_not_before_start' ])
{
	my ($input, $cause) = @$_;
	like(client($input, 'heron', 'otter'), qr/^stream_csv: .*\Q$cause/, "it refuses: $cause");
}

done_testing();
