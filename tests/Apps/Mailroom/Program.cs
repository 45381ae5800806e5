using Behalf;
using Behalf.TestApps.Mailroom;
using Hangfire;
using Hangfire.Storage.SQLite;

// Saves a letter with its job, and dies on the way. The arguments are a step, a database, its connection string and
// Hangfire's file.
var crash = new Crash(Enum.Parse<Step>(args[0]));
HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(null);
IServiceCollection services = builder.Services;
MailJobs.AddTo(services);
services.AddHangfire((provider, jobs) => jobs.UseSQLiteStorage(args[3]).UseBehalf(provider).UseFilter(crash));
services.AddDbContext<MailDb>((provider, options) => (args[1] switch
{
    "Postgres" => options.UseNpgsql(args[2]),
    "MariaDb" => options.UseMySql(args[2], new MariaDbServerVersion(new Version(10, 11))),
    _ => options.UseSqlite(args[2]),
}).AddInterceptors(crash).UseBehalf(provider));

using IHost host = builder.Build();
using IDisposable clerk = Current.As(Clerk.North);
MailDb db = host.Services.CreateScope().ServiceProvider.GetRequiredService<MailDb>();
var letter = new Letter { Text = "last words" };
db.Add(letter);
db.Enqueue<MailJobs>(jobs => jobs.Post(letter.Id));
db.SaveChanges();
await Task.Delay(TimeSpan.FromMinutes(1));
