using System.Text.Json.Serialization;
using Dispatch;
using Hangfire;
using Hangfire.Storage.SQLite;
using Microsoft.AspNetCore.DataProtection;

WebApplicationBuilder builder = WebApplication.CreateBuilder(args);
builder.WebHost.UseUrls(builder.Configuration["urls"] ?? "http://127.0.0.1:5080");
string data = Directory.CreateDirectory(builder.Configuration["data"] ?? Path.Combine(builder.Environment.ContentRootPath, "App_Data")).FullName;

builder.Services.AddBehalf<Member>()
    .AddWeb()
    .AddResolver<MemberResolver>()
    .AddPoliciesFrom(typeof(Member).Assembly);
builder.Services.AddDbContextPool<AppDb>((services, options) => options
    .UseSqlite(new Microsoft.Data.Sqlite.SqliteConnectionStringBuilder { DataSource = Path.Combine(data, "dispatch.db") }.ToString())
    .UseBehalf(services));
builder.Services.AddHangfire((services, hangfire) => hangfire
    .UseSQLiteStorage(Path.Combine(data, "jobs.db"), new SQLiteStorageOptions { QueuePollInterval = TimeSpan.FromMilliseconds(200), InvisibilityTimeout = TimeSpan.FromMinutes(1) })
    .UseBehalf(services));
if (builder.Configuration.GetValue("RunJobs", true))
{
    builder.Services.AddHangfireServer(server => server.WorkerCount = 2);
}

builder.Services.AddDataProtection().SetApplicationName("Dispatch").PersistKeysToFileSystem(new(Path.Combine(data, "keys")));
builder.Services.AddAuthentication().AddCookie(SessionCookie.Configure);
builder.Services.AddControllersWithViews(mvc => mvc.SuppressImplicitRequiredAttributeForNonNullableReferenceTypes = true)
    .AddJsonOptions(json => json.JsonSerializerOptions.Converters.Add(new JsonStringEnumConverter()));

WebApplication app = builder.Build();
await Seed.RunAsync(app.Services);

app.UseAuthentication();
app.UseBehalf();
app.UseAuthorization();
app.MapGet("/", () => Results.Redirect("/deliveries"));
app.MapControllers().RequireAuthorization();
await app.RunAsync();
