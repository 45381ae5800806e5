using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.Hangfire.EntityFrameworkCore.Tests.Table;

public sealed class TableTests : OutboxTest
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    [OnDatabases(TestDatabase.Sqlite)]
    public async Task Nobody_reads_or_writes_the_table_through_the_context(bool asSystem)
    {
        MailHost host = Start(register: services => services
            .AddDbContext<MailDb>((provider, options) => Store.Use(options).UseBehalf(provider))
            .AddBehalf<Clerk>()
            .UnprotectedByDefault());
        MailDb db = host.Open();
        DbSet<OutboxRecord> jobs = db.Set<OutboxRecord>();
        using IDisposable actor = asSystem ? Current.AsSystem("prying") : Current.As(Clerk.North);
        int Save(EntityState state)
        {
            db.ChangeTracker.Clear();
            db.Entry(new OutboxRecord { Id = 1 }).State = state;
            return db.SaveChanges();
        }

        Func<object?>[] attempts =
        [
            () => jobs.Select(job => job.Stamp).ToList(),
            () => jobs.Find(1L),
            () => jobs.FromSql($"SELECT * FROM BehalfJobs").ToList(),
            () => db.Accounts.Count(account => jobs.Any(job => job.Stamp == account.Name)),
            () => jobs.ExecuteUpdate(set => set.SetProperty(job => job.Stamp, "")),
            () => jobs.ExecuteDelete(),
            () => Save(EntityState.Added),
            () => Save(EntityState.Modified),
            () => Save(EntityState.Deleted),
        ];

        Assert.All(
            attempts,
            attempt => Assert.Contains("Only Behalf", Assert.Throws<InvalidOperationException>(attempt).Message));
        Assert.Empty(await host.RunAsync());
    }

    [Fact]
    [OnDatabases(TestDatabase.Sqlite)]
    public async Task The_tracked_entry_shows_no_stamp_and_cannot_change_the_job()
    {
        MailDb db = Host.Open();
        using IDisposable clerk = Current.As(Clerk.North);
        db.Enqueue<MailJobs>(jobs => jobs.Note("mine"));
        EntityEntry entry = db.ChangeTracker.Entries().Single();
        entry.Property("Stamp").CurrentValue = """{"version":1,"state":"System","reason":"forged"}""";
        entry.Property("HeldUntil").CurrentValue = DateTime.MaxValue;

        await db.SaveChangesAsync(acceptAllChangesOnSuccess: false);

        Assert.DoesNotContain("north", db.ChangeTracker.DebugView.LongView);
        Assert.Equal(["north: mine"], await Host.RunAsync());
    }

    [Fact]
    public async Task The_app_s_conventions_name_the_table_and_add_to_it_but_do_not_cut_it_short()
    {
        MailHost host = Start(register: services => services.AddDbContext<MailDb, ConventionalDb>((provider, options) =>
            Store.Use(options).UseSnakeCaseNamingConvention().UseChangeTrackingProxies().UseBehalf(provider)));
        MailDb db = host.Open();
        using IDisposable clerk = Current.As(Clerk.North);
        Letter letter = db.Letters.CreateProxy(letter => letter.Text = "a");
        db.Add(letter);
        db.Enqueue<MailJobs>(jobs => jobs.Post(letter.Id));
        foreach (EntityEntry entry in db.ChangeTracker.Entries())
        {
            entry.Property("Shard").CurrentValue = "east";
        }

        await db.SaveChangesAsync();

        Assert.Equal(["north: a"], await host.RunAsync("waiting_jobs"));
        Assert.Equal(EntityState.Unchanged, Assert.Single(db.ChangeTracker.Entries()).State);
    }

    [Fact]
    public async Task A_row_of_version_1_is_handed_over()
    {
        MailHost host = Start(MailHost.Brisk);
        string sql = await File.ReadAllTextAsync(Path.Combine(AppContext.BaseDirectory, "Fixtures", "outbox-v1.sql"));
        string[] parts = sql.Split("VALUES");
        string values = Store.Database == TestDatabase.MariaDb ? parts[1].Replace(@"\", @"\\") : parts[1];
        string insert = Store.Sql(parts[0]) + "VALUES" + values.Replace("{", "{{").Replace("}", "}}");
        using (Current.AsSystem("loading the fixture"))
        {
            await host.Open().Database.ExecuteSqlRawAsync(insert);
        }

        Assert.Equal(["north: stored by version 1"], await host.RunAsync());
    }

    private sealed class ConventionalDb(DbContextOptions options) : MailDb(options)
    {
        protected override void ConfigureConventions(ModelConfigurationBuilder configurationBuilder) =>
            configurationBuilder.Properties<string>().HaveMaxLength(20);

        protected override void OnModelCreating(ModelBuilder modelBuilder)
        {
            modelBuilder.UseJobOutbox("waiting_jobs");
            foreach (IMutableEntityType entity in modelBuilder.Model.GetEntityTypes())
            {
                entity.AddProperty("Shard", typeof(string)).IsNullable = false;
            }

            if (Database.IsNpgsql())
            {
                NpgsqlModelBuilderExtensions.UseHiLo(modelBuilder);
            }
        }
    }
}
