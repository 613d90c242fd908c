# What the TAP tests share.
package Tpset;

use strict;
use warnings;

use Exporter 'import';
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;

our @EXPORT_OK = qw(start_node blocks_of);

# A running server with tpset in the database "postgres", unless `bare` is set.
sub start_node
{
	my ($name, %options) = @_;
	my $node = PostgreSQL::Test::Cluster->new($name, install_path => $options{install_path});
	$node->init(
		extra => [ '--encoding=UTF8', '--locale=C' ],
		allows_streaming => $options{streaming}
	);
	$node->append_conf('postgresql.conf',
		"log_statement = none\nshared_buffers = 64MB\nmax_connections = 30\n"
		  . ($options{settings} // ''));
	$node->start;
	$node->safe_psql('postgres', 'CREATE EXTENSION tpset') unless $options{bare};
	return $node;
}

# A page's SQL blocks, each with the output that the page shows right after it, if any.
sub blocks_of
{
	my ($page) = @_;
	my $text = slurp_file($page);
	my @blocks;
	push @blocks, { sql => $1, output => $2 }
	  while $text =~ /^```sql\n(.*?)^```\n(?:\n```text\n(.*?)^```\n)?/msg;
	return @blocks;
}

1;
