using System.Net;
using System.Security.Claims;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.AspNetCore.Diagnostics;
using Microsoft.Data.Sqlite;

namespace Behalf.Libraries.Tests;

/// <summary>A strict web app on loopback. Each of its costs begins with 987, and a header says who is asking.</summary>
public abstract class Site : IAsyncLifetime
{
    private readonly string _connection = $"Data Source={Guid.NewGuid():N};Mode=Memory;Cache=Shared";
    private readonly SqliteConnection _keepAlive;
    private readonly WebApplication _app;

    protected Site(Action<IMvcBuilder> mvc, Action<BehalfBuilder<Member>>? policies = null, Action<IEndpointRouteBuilder>? map = null)
    {
        _keepAlive = new(_connection);
        WebApplicationBuilder builder = WebApplication.CreateBuilder();
        builder.Logging.ClearProviders();
        builder.WebHost.UseUrls("http://127.0.0.1:0");
        builder.Services.AddDataProtection().UseEphemeralDataProtectionProvider();
        builder.Services.AddAuthorization().AddAuthentication().AddCookie();
        mvc(builder.Services.AddControllers().AddApplicationPart(typeof(Site).Assembly));
        BehalfBuilder<Member> behalf = builder.Services.AddBehalf<Member>().Strict().AddWeb().AddResolver<MemberResolver>()
            .AddPolicy<DeliveryPolicy>().AddPolicy<PayslipPolicy>().Unprotected<Customer>();
        policies?.Invoke(behalf);
        builder.Services.AddDbContext<AppDb>((services, options) => options.UseSqlite(_connection).UseBehalf(services));

        _app = builder.Build();
        _app.UseExceptionHandler(new ExceptionHandlerOptions
        {
            ExceptionHandler = http => http.Response.WriteAsync(
                http.Features.Get<IExceptionHandlerFeature>()!.Error.Message),
        });
        _app.UseAuthentication();
        _app.Use((http, next) =>
        {
            http.User = new(new ClaimsIdentity([new(ClaimTypes.NameIdentifier, http.Request.Headers["X-User"]!)], "test"));
            return next(http);
        });
        _app.UseBehalf();
        _app.UseAuthorization();
        _app.MapControllers().RequireActor();
        map?.Invoke(_app.MapGroup("").RequireActor());
    }

    public async ValueTask InitializeAsync()
    {
        await _keepAlive.OpenAsync();
        using (Current.AsSystem("seed"))
        {
            await using AsyncServiceScope scope = _app.Services.CreateAsyncScope();
            AppDb db = scope.ServiceProvider.GetRequiredService<AppDb>();
            await db.Database.EnsureCreatedAsync();
            db.AddRange(
                new Customer { Name = "mill", Deliveries = [new() { Id = 1, Weight = 3, Cost = 987.5 }, new() { Id = 2, Weight = 4, Cost = 987.25 }] },
                new Payslip { Id = 1, MemberId = 1, Amount = 55 },
                new Payslip { Id = 2, MemberId = 2, Amount = 987 });
            await db.SaveChangesAsync();
        }

        await _app.StartAsync();
    }

    public async ValueTask DisposeAsync()
    {
        await _app.DisposeAsync();
        await _keepAlive.DisposeAsync();
        GC.SuppressFinalize(this);
    }

    public T As<T>(Member member, Func<AppDb, IPolicies, T> work)
    {
        using IDisposable actor = Current.As(member);
        using IServiceScope scope = _app.Services.CreateScope();
        return work(scope.ServiceProvider.GetRequiredService<AppDb>(), scope.ServiceProvider.GetRequiredService<IPolicies>());
    }

    public async Task<(HttpStatusCode Status, string Text)> GetAsync(Member member, string path)
    {
        using var client = new HttpClient(new HttpClientHandler { UseProxy = false }) { BaseAddress = new(_app.Urls.Single()) };
        client.DefaultRequestHeaders.Add("X-User", member.Key.User);
        client.DefaultRequestHeaders.Add("Accept", "application/json");
        using HttpResponseMessage response = await client.GetAsync(path);
        return (response.StatusCode, await response.Content.ReadAsStringAsync());
    }
}
